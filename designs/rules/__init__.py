"""The dosing rules, by the name that a spec gives as `design.type`."""

from designs.rules.base import Rule
from designs.rules.blrm import Blrm
from designs.rules.boin import Boin
from designs.rules.boin12 import Boin12
from designs.rules.boin_et import BoinEt
from designs.rules.crm import Crm
from designs.rules.i3_plus_3 import I3Plus3
from designs.rules.keyboard import Keyboard
from designs.rules.model import ModelRule
from designs.rules.mtpi import Mtpi
from designs.rules.table import TableRule
from designs.rules.three_plus_three import ThreePlusThree

RULES: dict[str, type[Rule]] = {
    "boin": Boin,
    "boin-et": BoinEt,
    "boin12": Boin12,
    "keyboard": Keyboard,
    "mtpi": Mtpi,
    "mtpi-2": Keyboard,
    "i3+3": I3Plus3,
    "3+3": ThreePlusThree,
    "crm": Crm,
    "blrm": Blrm,
}
MODELS = {name: rule for name, rule in RULES.items() if issubclass(rule, ModelRule)}


def table_of(rule: Rule) -> TableRule:
    """The rule itself or, for one that has no table, BOIN's at the same target."""
    return rule if isinstance(rule, TableRule) else Boin(rule.settings)
