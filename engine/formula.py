"""Sums in report files, such as `rate("basel") / input("EURCHF")`. They are parsed, never executed."""

import ast
import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from pydantic import GetCoreSchemaHandler
from pydantic_core import core_schema

OPERATORS: dict[type[ast.operator], Callable[[Fraction, Fraction], Fraction]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}
# How many quoted names each function takes.
FUNCTIONS = {"input": (1,), "rate": (1, 2), "week_ago": (1, 2)}


@dataclass(frozen=True)
class Reference:
    function: str
    names: tuple[str, ...]


class Lacking(Exception):
    """A formula needs a figure that the day does not have. The text names it."""


class Formula:
    def __init__(self, text: str) -> None:
        self.text = " ".join(text.split())
        try:
            self._tree = ast.parse(self.text, mode="eval").body
        except (SyntaxError, ValueError, RecursionError):
            raise ValueError(f"cannot read the formula {self.text}") from None
        self.references = tuple(dict.fromkeys(self._references(self._tree)))

    @property
    def subtracts(self) -> bool:
        return any(isinstance(node, ast.Sub | ast.USub) for node in ast.walk(self._tree))

    @property
    def is_difference(self) -> bool:
        """Whether it is one rate less another, and nothing more."""
        match self._tree:
            case ast.BinOp(left=ast.Call(), op=ast.Sub(), right=ast.Call()):
                return [reference.function for reference in self.references] == ["rate", "rate"]
        return False

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Formula) and other.text == self.text

    def __hash__(self) -> int:
        return hash(self.text)

    def value(self, look_up: Callable[[Reference], Fraction]) -> Fraction:
        try:
            return self._value(self._tree, look_up)
        except ZeroDivisionError:
            raise Lacking("a divisor other than zero") from None

    def _references(self, node: ast.expr) -> Iterator[Reference]:
        match node:
            case ast.Constant(value=number) if type(number) in (int, float):
                self._number(node)
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                yield from self._references(operand)
            case ast.BinOp(left=left, op=op, right=right) if type(op) in OPERATORS:
                yield from self._references(left)
                yield from self._references(right)
            case ast.Call(func=ast.Name(id="same_day"), args=[part], keywords=[]):
                yield Reference("same_day", (self._source(part),))
                yield from self._references(part)
            case _:
                yield _reference(node)

    def _value(self, node: ast.expr, look_up: Callable[[Reference], Fraction]) -> Fraction:
        match node:
            case ast.Constant():
                return self._number(node)
            case ast.UnaryOp(operand=operand):
                return -self._value(operand, look_up)
            case ast.BinOp(left=left, op=op, right=right):
                return OPERATORS[type(op)](self._value(left, look_up), self._value(right, look_up))
            case ast.Call(func=ast.Name(id="same_day"), args=[part]):
                return look_up(Reference("same_day", (self._source(part),)))
        return look_up(_reference(node))

    def _number(self, node: ast.expr) -> Fraction:
        # From the digits as written: the parser's own value is a float.
        return Fraction(self._source(node))

    def _source(self, node: ast.expr) -> str:
        return self.text.encode()[node.col_offset : node.end_col_offset].decode()

    @classmethod
    def __get_pydantic_core_schema__(
        cls, source: Any, handler: GetCoreSchemaHandler
    ) -> core_schema.CoreSchema:
        def read(value: object) -> Formula:
            if not isinstance(value, str | int | Decimal):
                raise ValueError("write a number, or a formula in quotes")
            return cls(str(value))

        write = core_schema.plain_serializer_function_ser_schema(lambda formula: formula.text)
        return core_schema.no_info_plain_validator_function(read, serialization=write)


def _reference(node: ast.expr) -> Reference:
    match node:
        case ast.Name(id=name):
            return Reference("term", (name,))
        case ast.Call(func=ast.Name(id=name), args=args, keywords=[]) if len(args) in FUNCTIONS.get(name, ()):
            names = [
                arg.value for arg in args if isinstance(arg, ast.Constant) and isinstance(arg.value, str)
            ]
            if len(names) == len(args):
                return Reference(name, tuple(names))
    raise ValueError(
        f"a formula cannot hold {ast.unparse(node)}: use numbers, + - * /, brackets, named terms, "
        'rate("route"), week_ago("route"), input("series") and same_day(…)'
    )
