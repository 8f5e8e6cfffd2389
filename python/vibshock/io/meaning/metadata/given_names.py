"""Names and units that a container states beside an array, whose own name says little."""

import math
import re
from dataclasses import replace

from vibshock._base.units import STANDARD_GRAVITY
from vibshock.io.meaning.metadata.catalog import Catalog, Variable
from vibshock.io.meaning.metadata.facts import Place
from vibshock.io.meaning.metadata.vocabulary import PLAIN_NAME, UNIT_NAME, words

_LIST_OF_NAMES = re.compile(
    r"channels|columns|header|((channel|chan|ch|column|col|signal|variable|var) ?)?(names?|labels?)"
    r"|node numbers?"
)
_OWN_NAME = re.compile(r"((channel|signal) )?(name|label|title)")
_HEADER = "header|info|meta|metadata|properties"


def give_names(catalog: Catalog) -> None:
    facts = {(*fact.scope, fact.name): fact.value for fact in catalog.all_facts()}
    titles: dict[Place, str] = {}
    for fact in reversed(catalog.all_facts()):
        if isinstance(fact.value, str) and fact.value and _OWN_NAME.fullmatch(words(fact.name)):
            titles[fact.scope] = fact.value
    plain = [v for v in catalog.variables if v.group and PLAIN_NAME.fullmatch(words(v.label))]
    for variable in plain:
        if variable.group[-1] == "y_values":
            _describe_testlab(variable, facts)
        elif title := titles.get(variable.group):
            variable.given_name = f"{title}_{variable.part}" if variable.part else title
            variable.origin = "text beside it in the file"
    _take_from_headers(catalog, titles)
    _name_matrix_columns(catalog)


def _take_from_headers(catalog: Catalog, titles: dict[Place, str]) -> None:
    """A structure "Channel_1_Header" describes the array "Channel_1_Data", or "Channel_1"."""

    def subject(place: Place, ending: str) -> Place:
        return (*place[:-1], re.sub(f" ({ending})$", "", words(place[-1])))

    scopes = {fact.scope for fact in catalog.all_facts() if fact.scope}
    headers = {
        subject(scope, _HEADER): scope
        for scope in scopes
        if re.search(f" ({_HEADER})$", words(scope[-1]))
    }
    for variable in (v for v in catalog.variables if headers and v.place and not v.part):
        if header := headers.get(subject(variable.place, "data|values")):
            variable.given_name = titles.get(header, "")
            own = catalog.unit_of(variable, inherit=False)
            variable.unit = (
                own if own[0] else catalog.unit_of(replace(variable, place=header), inherit=False)
            )


def _describe_testlab(variable: Variable, facts: dict[Place, object]) -> None:
    """Testlab stores SI units, beside the unit that it shows and the factor that leads there."""
    names = facts.get((*variable.group[:-1], "function_record", "name"))
    names = [names] if isinstance(names, str) else names
    if isinstance(names, list) and len(names) == max(variable.parts, 1):
        variable.given_name = names[max(variable.part, 1) - 1]
        variable.origin = "'function_record' in the file"
    quantity = (*variable.group, "quantity")
    unit = facts.get((*quantity, "label"))
    factor = facts.get((*quantity, "unit_transformation", "factor"), 1.0)
    offset = facts.get((*quantity, "unit_transformation", "offset"), 0.0)
    if isinstance(unit, str) and isinstance(factor, float) and offset == 0:
        if factor == 1:
            variable.unit = unit, "'quantity' in the file"
        elif unit == "g" and math.isclose(factor * STANDARD_GRAVITY, 1, rel_tol=1e-3):
            variable.unit = "m/s^2", "'quantity' in the file, with its factor to g"


def _lists_channels(scope: Place, group: Place) -> bool:
    """Whether it is a group such as "channels" or "info" beside a matrix."""
    is_beside = bool(scope) and scope[:-1] == group
    return is_beside and bool(re.fullmatch(f"(channels? ?)?({_HEADER})?", words(scope[-1])))


def _name_matrix_columns(catalog: Catalog) -> None:
    lists = [fact for fact in catalog.all_facts() if isinstance(fact.value, list)]
    general = [fact for fact in lists if _LIST_OF_NAMES.fullmatch(words(fact.name))]
    for variable in (
        variable for variable in catalog.variables if variable.part and not variable.given_name
    ):
        own = [fact for fact in lists if (*fact.scope, fact.name) in variable.named_by]
        near = [fact for fact in general if fact.scope in (variable.place, variable.group)]
        beside = [fact for fact in lists if _lists_channels(fact.scope, variable.group)]
        near += [fact for fact in beside if _LIST_OF_NAMES.fullmatch(words(fact.name))]
        for fact in (fact for fact in beside if UNIT_NAME.fullmatch(words(fact.name))):
            if not catalog.unit_of(variable, inherit=False)[0] and (unit := variable.text_in(fact)):
                variable.unit = unit, f"{fact.name!r} in the file"
        for fact in own + near:
            if name := variable.text_in(fact):
                variable.unit = catalog.unit_of(variable, inherit=False)
                variable.stored_name = catalog.alias_of(variable)
                variable.place, variable.part, variable.parts = (*variable.place, name), 0, 0
                variable.origin = f"{fact.name!r} in the file"
                break
