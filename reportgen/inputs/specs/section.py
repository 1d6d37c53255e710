"""What every section of a spec is made of."""

from dataclasses import dataclass
from typing import Any

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    field_validator,
    model_validator,
)


def key(description: str, default: Any = ..., *, shown: str | None = None) -> Any:
    """`shown` is the default in words, where it depends on other keys."""
    extra: Any = {"default_text": shown} if shown else None
    return Field(default, description=description, json_schema_extra=extra)


@dataclass(frozen=True)
class MustBe:
    """How a design's key must compare with another: below, above or at least."""

    relation: str
    other: str


class Section(BaseModel):
    """With `lenient` in the context, whatever is wrong or missing reads as None.

    That second reading lets the checks across keys run, so that every problem is reported at once.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _complete(cls, data: Any, info: ValidationInfo) -> Any:
        if not (info.context or {}).get("lenient") or not isinstance(data, dict):
            return data
        fields = cls.model_fields
        return {
            name: data.get(name) for name in fields if name in data or fields[name].is_required()
        }

    @field_validator("*", mode="wrap")
    @classmethod
    def _forgive(cls, value: Any, read: ValidatorFunctionWrapHandler, info: ValidationInfo) -> Any:
        try:
            return read(value)
        except ValidationError:
            if (info.context or {}).get("lenient"):
                return None
            raise
