"""The commented file from which an operator starts a new report."""

import json
import re
from importlib.resources import files
from string import Template

from engine.deal import Unit
from engine.errors import BadInput
from engine.examples import usual_level
from engine.vocabulary import shipped_vocabulary


def starter(id_: str, unit: Unit, product: str) -> str:
    products = shipped_vocabulary().products
    known = products.find(product)
    product_id = known or re.sub(r"[^a-z0-9]+", "-", product.lower()).strip("-")
    if not product_id:
        raise BadInput("Name the product in Latin letters, like: --product timber")
    own = f"{product_id} = [{_quoted(product)}]"
    return Template(files("engine").joinpath("starter.toml").read_text("utf-8")).substitute(
        id=id_,
        title=_quoted(id_.replace("-", " ").capitalize()),
        unit=unit,
        price=usual_level(unit),
        product=product_id,
        product_name=_quoted(product[:1].upper() + product[1:]),
        product_entry='# timber = ["timber", "sawn wood"]' if known else own,
    )


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
