"""Says why a model that reads another market's fails wherever that market is not being calculated too."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager

from gridtally.dbt_project.invocation import ModelError
from gridtally.dbt_project.project import models

MISSING = re.compile(r"Table with name (\w+) does not exist")


@contextmanager
def absent_markets_named(markets: Collection[str]) -> Iterator[None]:
    try:
        yield
    except ModelError as error:
        missing = (models()[name] for name in MISSING.findall(str(error)) if name in models())
        if absent := next((model for model in missing if model.market and model.market not in markets), None):
            raise ModelError(
                f"{error}\n{absent.name} is built only where {absent.market} is being calculated, and markets are "
                "calculated apart. Move what both need into a shared model; a shared model reads markets' models "
                "through `gather`."
            ) from None
        raise
