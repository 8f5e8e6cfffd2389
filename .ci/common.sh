# Shared by the scripts in this folder. A script defines its steps as functions. They run in a
# temporary copy of the checkout, so nothing is written to it.
set -uo pipefail

checkout=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
source_dir=$work/source
jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}
path_without_tools=$PATH

unset PYTHONPATH
export PIP_DISABLE_PIP_VERSION_CHECK=1 CMAKE_BUILD_PARALLEL_LEVEL=$jobs
if [[ -z ${VIBSHOCK_RECORDINGS:-} && -d $checkout/../shared/recordings ]]; then
  export VIBSHOCK_RECORDINGS=$checkout/../shared/recordings
fi
if [[ -z ${VIBSHOCK_MORE_RECORDINGS:-} && -d $checkout/../shared/more_recordings ]]; then
  export VIBSHOCK_MORE_RECORDINGS=$checkout/../shared/more_recordings
fi

# What git does not ignore, committed or not.
copy_checkout() {
  mkdir "$1"
  git -C "$checkout" ls-files -z --cached --others --exclude-standard |
    tar -c -C "$checkout" --null --ignore-failed-read -T - | tar -x -C "$1"
}

install_debian() {
  local installed sudo=()
  installed=$(dpkg-query -Wf '${db:Status-Status}\n' "$@" 2>/dev/null | grep -cx installed)
  ((installed == $#)) && return
  ((EUID == 0)) || sudo=(sudo)
  "${sudo[@]}" apt-get update -qq &&
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "$@"
}

# Installs a dependency group of pyproject.toml in a new environment, first on the PATH.
install_tools() {
  python3 -m venv "$work/tools" &&
    "$work/tools/bin/pip" install -q 'pip>=25.1' &&
    "$work/tools/bin/pip" install -q --group "$source_dir/pyproject.toml:$1" &&
    PATH=$work/tools/bin:$PATH
}

# build NAME CMAKE_OPTION...: the library and its tests, in $work/NAME.
build() {
  cmake -S "$source_dir" -B "$work/$1" -G Ninja -DVIBSHOCK_TESTS=ON -DVIBSHOCK_WERROR=ON \
    --log-level=WARNING "${@:2}"
  cmake --build "$work/$1" -- --quiet
}

# run_ctest NAME CTEST_OPTION...
run_ctest() {
  ctest --test-dir "$work/$1" -j "$jobs" --output-on-failure --no-tests=error "${@:2}"
}

# run_example NAME CMAKE_OPTION...: the option says where the library is installed.
run_example() {
  cmake -S "$source_dir/cpp/example" -B "$work/$1" "${@:2}"
  cmake --build "$work/$1"
  "$work/$1/example"
}

# run_installed VENV: the main job and the C++ example, away from the sources.
run_installed() (
  cd "$1"
  bin/vibshock demo
  bin/python "$source_dir/.ci/main_job.py"
  run_example "${1##*/}-example" \
    -Dvibshock_DIR="$(bin/python -c 'import vibshock; print(vibshock.get_cmake_dir())')"
)

# Runs each step up to its first failing command, and prints its output in one piece.
run_steps() {
  local step start status
  for step; do
    start=$SECONDS
    (set -e; cd "$source_dir"; "step_$step") >"$work/$step.log" 2>&1 </dev/null
    status=$?
    {
      flock 9
      printf '\n======== %s\n' "$step"
      cat "$work/$step.log"
      printf '%-6s %-16s %4d s\n' "$( ((status)) && echo FAILED || echo ok)" "$step" \
        $((SECONDS - start)) >&9
    } 9>>"$work/summary"
  done
}

# finish STEP...: succeeds only if all of them did.
finish() {
  printf '\n======== summary after %d s\n' $SECONDS
  cat "$work/summary"
  (($(grep -c '^ok' "$work/summary") == $#))
}

copy_checkout "$source_dir" || exit
