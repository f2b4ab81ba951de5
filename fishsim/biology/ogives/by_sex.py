"""An ogive that differs between the sexes."""

from typing import Annotated, Literal

from pydantic import Field, WithJsonSchema

from fishsim.biology.ogives.base import AnyOgive, Ogive, Population
from fishsim.errors import FishsimError, inside

_Inner = Annotated[AnyOgive, WithJsonSchema({"type": "object"})]  # Its full schema would hold itself.


class BySex(Ogive):
    """One ogive for the females, and another for the males."""

    model: Literal["by_sex"] = "by_sex"
    female: _Inner = Field(description="The females' ogive.")
    male: _Inner = Field(description="The males' ogive.")

    def of_sex(self, sex: str | None) -> Ogive:
        if sex is None:
            raise FishsimError("This ogive differs by sex, but the stock has none.", "Add stock.sexes.")
        return (self.female if sex == "female" else self.male).of_sex(sex)

    def check(self, stock: Population) -> None:
        own = self.of_sex(stock.sex)
        with inside(str(stock.sex)):
            own.check(stock)

    def check_shares(self, stock: Population) -> None:
        own = self.of_sex(stock.sex)
        with inside(str(stock.sex)):
            own.check_shares(stock)
