"""Which documents of a part are dropped as copies, as it is stored for the part's tagging."""

from contextlib import suppress

import pyarrow as pa
import pyarrow.compute as pc

from ner.errors import VarlikError
from transforms.bundles import Bundle
from transforms.elements import Part
from transforms.folder import DONE, VERDICTS, Folder
from transforms.write.publish import mark_name


def store_verdicts(folder: Folder, part: Part, verdicts: pa.Table) -> None:
    """A part that was published under other verdicts loses its mark, and so is done again."""
    with suppress(VarlikError):
        if _load(folder, part).equals(verdicts):
            return
    folder.remove(DONE, [mark_name(part, is_last) for is_last in (True, False)])
    folder.write(f"{VERDICTS}/{part.name}", Bundle(tables={"copies": verdicts}).sealed())


def _load(folder: Folder, part: Part) -> pa.Table:
    return Bundle.load(folder, f"{VERDICTS}/{part.name}").tables["copies"]


def dropped_rows(folder: Folder, part: Part) -> pa.Table:
    """Each `row` of the part's documents that is a reject, in order, with `reason` and `detail`."""
    verdicts = _load(folder, part)
    wording = pc.if_else(verdicts["is_duplicate"], "same text as doc_id ", "copy of doc_id ")
    return pa.table(
        {
            "row": verdicts["row"],
            "reason": pc.if_else(verdicts["is_duplicate"], "duplicate", "near_duplicate"),
            "detail": pc.binary_join_element_wise(wording, verdicts["kept"], ""),
        }
    )
