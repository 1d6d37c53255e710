"""What each column of a data file holds, from the names that sites give them."""

import re
from functools import lru_cache

from reportgen.inputs.amounts import tidy

_PERSON = "(patient|participant|subject|subj|pt|pat)"
_COUNT = "(n|no|num|number|count|total)(of)?"
_DLT = "(dlt|tox|toxicity|toxicities|doselimitingtoxicity|doselimitingtoxicities)s?"
_RESPONSE = "(resp|rsp|response|responder|responded|objectiveresponse|eff|efficacy)s?"
_WITH = f"({_COUNT})?({_PERSON}s?with(a|an)?)?"
_FLAG = "(flag|fl|fn|f|yn)?"
_SEEN = "(count|observed|occurred|occur|flag|fl|fn|yn|status|outcome)?"
_EVALUABLE = "(evaluable|evaluability|eval|evl)"
_FIRST_DOSE = "(start|firstdose|1stdose|firstdosing|firsttreatment|treatmentstart|trtstart|c1d1)"
_DATE = "(date|dt|dtc|dat)"
# Leaving the study. The end of treatment is not, since follow-up goes on.
_LEAVING = (
    "(end|(study)?(discontinuation|discontinued|withdrawal|exit)|withdrawn|death|offstudy|eos"
    "|endofstudy|studyend|(consent)?withdrawal(ofconsent)?|earlytermination)"
)
_LAST_SEEN = (
    "(last(seen|contact|assessment|visit|followup|knownalive)|(data)?cutoff|datacut"
    "|(data)?(export|extract|extraction))"
)

# The first pattern that matches a name, stripped to its letters, gives its role.
_ROLES = {
    "dose": "(assigned|actual|administered)?(dose|doses|dosage)(amount|given|administered)?|e[xc]dose",
    "level": "doselevel|level",
    "unit": "(dose)?units?|e[xc]dosu",
    "schedule": "(dose|dosing)?(schedule|frequency|freq)|e[xc]dosfrq",
    "cohort": "cohort(id|no|num|number)?",
    "stage": "(study|trial)?(stage|part|phase)(name)?",
    "evaluated": f"{_COUNT}evaluable({_PERSON}s)?|evaluable{_PERSON}s|{_PERSON}sevaluable",
    "patients": f"({_COUNT})?{_PERSON}s(treated)?|{_COUNT}({_PERSON}|treated)|n|treated|enrolled"
    f"|{_PERSON}s?count|(cohort|sample)size",
    "patient": f"(u|unique)?{_PERSON}(id|no|num|number|identifier|code)?|(record)?id",
    "evaluable": f"(dlt)?{_EVALUABLE}((for)?dlts?)?(population|pop|set)?{_FLAG}|dltev?f[ln]|dltev",
    "not_evaluable": f"({_COUNT})?(dlt)?(not|non|un|in)evaluable({_PERSON}s)?(flag|yn)?",
    "uncounted_dlts": "uncounteddlts",
    "uncounted_responses": "uncountedresponses",
    "grade2": f"{_WITH}(grade|gr|g)2(events?|aes?|tox|toxicity)?{_FLAG}",
    "dlt": f"{_WITH}(any|had)?{_DLT}{_SEEN}",
    "response": f"{_WITH}{_RESPONSE}{_SEEN}",
    "start_date": f"{_FIRST_DOSE}(date|dt|dat)|date(of)?{_FIRST_DOSE}|firstdose|c1d1"
    "|(trt|tr01)sdt[mc]?|(rfx?|ex)stdtc|rfx?stdt|exstdat",
    "dlt_date": f"{_DLT}(onset|start|st)?(date|dt|dtc|dat)|date(of)?(first)?{_DLT}(onset)?",
    "response_date": f"(first)?{_RESPONSE}(date|dt|dtc|dat)|date(of)?(first)?{_RESPONSE}",
    "backfill": f"(is)?backfill(ed)?{_FLAG}|b(k)?ffl",
    "end_date": f"{_LEAVING}{_DATE}|date(of)?{_LEAVING}|(dth|eos|rfpen)(dt[mc]?|dat)",
    "last_seen": f"{_LAST_SEEN}{_DATE}?|date(of)?{_LAST_SEEN}|(dcut|lstalv)dt[mc]?",
    "dlt_term": f"{_DLT}(term|preferredterm|decod|description|desc|details?|type|name|specify)"
    f"|(type|description)of{_DLT}",
    "site": "(study)?(site|centre|center)(id|no|num|number|code|name)?",
    "study": "(study|protocol|trial)(id|identifier|no|num|number|code|name)?|project",
}
VISIT = re.compile(
    r"a?visit(n|no|num|number|name|id)?|(treatment|trt)?cycle(n|no|num|number|name|id)?|timepoint"
    r"|(redcap)?(eventname|repeatinstance)|folder(name)?|instancename|(study)?week|a?period"
)
_BRACKETED = re.compile(r"[(\[]([^)\]]*)[)\]]")
_UNIT = r"(?:[mnμuk]|mc)?g|m?l|[mk]?iu|u|[mgk]bq|m?ci|c?gy|cells|[mμu]mol"
_DOSE_THEN_UNIT = re.compile(
    rf"(dose(?:[ _]level)?)[ _.,/-]*(?:in )?((?:{_UNIT})(?:[/_. ].*)?)", re.IGNORECASE
)


def _name_and_note(header: str) -> tuple[str, str]:
    header = tidy(header[:200]).strip("\"' ")
    if match := _DOSE_THEN_UNIT.fullmatch(header):
        return match[1], re.sub(r"[_.](per_)?", "/", match[2].rstrip("._"))
    note = _BRACKETED.search(header)
    return _BRACKETED.sub("", header), note[1].strip() if note else ""


@lru_cache(maxsize=4096)
def letters_of(header: str) -> str:
    """The header in lower case, without punctuation or anything in brackets."""
    return re.sub(r"[\W_]", "", re.sub(r"^#(?=.)", "n", _name_and_note(header)[0]).casefold())


@lru_cache(maxsize=4096)
def column_role(header: str) -> str | None:
    """The role that a column with this header usually has."""
    name, note = _name_and_note(header)
    if header.upper() == "DOSEU":  # ADaM's unit, and not a dose in units
        return "unit"
    if "%" in name or note == "%":
        return None
    letters = letters_of(header)
    if re.fullmatch(_PERSON, letters) and note.lower() == "n":
        return "patients"
    return next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, letters)), None)


def question_of(header: str) -> str:
    """What the tick boxes of one question have in common, as REDCap names them; else empty."""
    parts = re.split(r" ?\(choice ?=|___", header.lower())
    return parts[0] if parts[1:] else ""


def is_box_for_none(header: str) -> bool:
    """Whether a tick in this box says that there was no event."""
    return bool(re.search(r"(choice ?= ?|___)(0$|no\b|none\b|not\b|unk)", header, re.IGNORECASE))


def header_note(header: str) -> str:
    """The "mg" of "Dose (mg)" or "dose_mg"."""
    return _name_and_note(header)[1]
