"""Any stored form gives the result of its plain copy."""

import numpy as np
import pytest

import vibshock as vs
from exact import assert_same_metrics, close
from shapes import noise
from vibshock import reference

DTYPES = ["f2", "f4", "f8", "g", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "?"]


def samples(dtype, size=6007):
    values = 25 * noise(size)
    kind = np.dtype(dtype).kind
    return (values > 0 if kind == "b" else np.abs(values) if kind == "u" else values).astype(dtype)


def unaligned(a):
    view = np.zeros(a.nbytes + 1, dtype=np.uint8)[1:].view(a.dtype)
    view[:] = a
    return view


LAYOUTS = {
    "plain": lambda a: a,
    "reversed": lambda a: a[::-1],
    **{f"every {step}": lambda a, step=step: a[::step] for step in (2, 3, 4, 5)},
    "unaligned": unaligned,
    "swapped": lambda a: a.astype(a.dtype.newbyteorder()),
    "broadcast": lambda a: np.broadcast_to(a[-1:] | True if a.dtype == bool else a[-1:], 5000),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("dtype", DTYPES)
def test_one_signal(dtype, layout):
    a = LAYOUTS[layout](samples(dtype))
    before = a.copy()
    a.flags.writeable = False
    assert vs.analyze(a) == vs.analyze(np.array(a, dtype=a.dtype.newbyteorder("=")))
    assert_same_metrics(vs.analyze(a), reference.analyze(a))
    np.testing.assert_array_equal(a, before)


def test_every_float16_value():
    values = np.arange(2**16, dtype=np.uint16).view(np.float16)
    finite = values[np.isfinite(values)]
    np.testing.assert_array_equal(vs.moments(finite[:, None], axis=1).mean, finite)
    assert vs.moments(values, nan_policy="omit").count == finite.size


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("shape", [(300_001, 3), (5000, 2), (100, 21), (3, 700, 4)], ids=str)
def test_channels_give_the_bits_of_single_signals(shape, order):
    axis = int(np.argmax(shape))
    a = np.asarray(noise(shape).astype(np.float32) + 0.1, order=order)
    result = vs.analyze(a, axis=axis, remove_mean=True)
    for channel in np.ndindex(result.rms.shape):
        single = vs.analyze(np.moveaxis(a, axis, -1)[channel].copy(), remove_mean=True)
        assert {k: getattr(result, k)[channel] for k in single.to_dict()} == single.to_dict()


@pytest.mark.parametrize("axes", [1, 2, 3, 11])
@pytest.mark.parametrize("dtype", ["f4", "f8", "i2"])
def test_vector_agrees_with_the_reference(dtype, axes):
    a = (1000 * noise((20_003, axes)) + 50).astype(dtype)
    for remove_mean in (False, True):
        options = {"axis": 0, "vector": True, "remove_mean": remove_mean}
        assert_same_metrics(vs.analyze(a, **options), reference.analyze(a, **options))


@pytest.mark.parametrize("factor", [1, 1e-200, 1e200])
def test_vector_does_not_change_when_the_sensor_is_turned_or_scaled(factor):
    a = noise((50_000, 3)) ** 3 * [1, 0.2, 3]
    rotation = np.linalg.qr(noise((3, 3), 4))[0]
    plain = vs.analyze(a, axis=0, vector=True)
    turned = vs.analyze(factor * a @ rotation, axis=0, vector=True)
    assert turned.n_low == plain.n_low
    assert (turned.vsl_energy, turned.vsl_wms) == close(
        (factor * plain.vsl_energy, factor * plain.vsl_wms)
    )
    assert plain.rms == close(np.linalg.norm(vs.analyze(a, axis=0).rms))
