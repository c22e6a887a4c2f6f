"""A line from sheets: choose the one with the tasks, read it, then take what stands around it."""

from talbp.errors import some
from talbp.formats.arcs import arc_tables
from talbp.formats.columns.headers import ensure_given_columns
from talbp.formats.decode import Document
from talbp.formats.draft import Draft
from talbp.formats.options import Options
from talbp.formats.sheets.opening import sheets_of
from talbp.formats.sheets.sheet import UNCALCULATED, Sheet
from talbp.formats.table.around import Around
from talbp.formats.table.choosing import is_help, task_table
from talbp.formats.table.ignored import account
from talbp.formats.table.other_sheets import named_in, no_arcs_doubt, read_others
from talbp.formats.table.reshape import split_up, stacked
from talbp.formats.table.task_table import TaskTable
from talbp.formats.words.meanings import mentions


def parse(document: Document, options: Options) -> Draft:
    draft = draft_of([split_up(sheet) for sheet in sheets_of(document)], options)
    draft.notes += document.notes
    if any(UNCALCULATED in fault.cause for fault in draft.faults):
        draft.fault("", "some formulas were never calculated; open the workbook in a spreadsheet program and save it")
    return draft


def draft_of(sheets: list[Sheet], options: Options, arcs_elsewhere: bool = False) -> Draft:
    draft = Draft()
    around = Around(sheets, options, draft)
    table, rivals = task_table(sheets, around.model_names(), options, draft)
    ensure_given_columns(table, options)
    table = stacked(table, draft)
    others = [sheet for sheet in sheets if sheet.name != table.sheet.name and sheet.filled(0, 1)]
    plain = [sheet for sheet in others if not (sheet.name in rivals or sheet.hidden or is_help(sheet))]
    named = named_in([sheet for sheet in others if sheet.name not in rivals])
    tasks = TaskTable(table, options, draft, named, around.models(table, plain))

    has_arcs = tasks.read_relations()
    read = read_others(sheets, others, rivals, tasks.references, options, draft, has_arcs)
    has_arcs = has_arcs or bool(draft.arcs) or arcs_elsewhere or options.arcs is not None or options.in_order
    if not has_arcs and len(draft.tasks) > 1:
        draft.doubts.append(no_arcs_doubt(plain, tasks.references))

    around.read(tasks, [sheet for sheet in plain if sheet not in read])
    _note_left_out([sheet for sheet in others if sheet not in read and sheet.name not in around.used], plain, draft)
    draft.layout = (f"sheet {table.sheet.name!r}: " if table.sheet.name else "") + account(tasks, has_arcs)
    return draft


def _note_left_out(sheets: list[Sheet], plain: list[Sheet], draft: Draft) -> None:
    if sheets:
        draft.notes.append(f"ignored sheet {some((repr(sheet.name) for sheet in sheets), 100)}")
    for sheet in (sheet for sheet in sheets if sheet in plain):
        if arc_tables.kind_by_name(sheet) not in (None, "arcs") or mentions("RULE_WORDS", sheet.name):
            draft.doubts.append(f"sheet {sheet.name!r} was left out; give restrictions as columns of the tasks")
