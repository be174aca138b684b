"""The workflows of a BPMN file: one for each pool, and for each process that nothing calls."""

from graphrisk import limits
from graphrisk.errors import refusal
from graphrisk.importing.bpmn.layout import Layout, called_by
from graphrisk.importing.bpmn.model import Element, read_process, referred
from graphrisk.importing.bpmn.nesting import nest_forks
from graphrisk.importing.bpmn.repair import attach_strays, tidy
from graphrisk.importing.bpmn.shares import stated_shares
from graphrisk.importing.draft import Draft, label
from graphrisk.importing.markup import Tag, read_tree
from graphrisk.importing.source import Source


def read_bpmn(source: Source) -> tuple[list[Draft], list[str]]:
    """The workflows, and the warnings that belong to none of them."""
    root, warnings = read_tree(source, limits.BPMN_BYTES), list[str]()
    processes = [read_process(tag, warnings) for tag in root.named("process")]
    known = {process.tag.get("id"): process for process in reversed(processes)}
    pools = _pools(root, known, warnings)
    calls = [part for process in processes for part in process.walk() if part.type == "callActivity"]
    _name_calls(calls, root)
    called = {called_by(call, known) for call in calls}
    layout, drafts = Layout(source, known, stated_shares(root)), []
    # Called processes come last, so that only those are left over that no workflow holds.
    for process in sorted(processes, key=lambda process: process in called and process not in pools):
        if process.parts and (process in pools or process not in layout.laid):
            notes: list[str] = []
            start = layout.lay(process, notes)
            attach_strays(start, layout.homes, notes)
            nest_forks(start, notes, source.place(process.tag.line))
            tidy(start)
            drafts.append(Draft(pools.get(process) or process.name or label(source.title), start, warnings=notes))
    if not drafts:
        remedy = "Export a process or collaboration diagram as BPMN 2.0 XML, with its pools expanded."
        raise refusal("holds no process with a task or an event in it.", remedy, source.place(root.line))
    if len(drafts) > 1 and any(part.named("messageFlow") for part in root.named("collaboration")):
        warnings.append("message flows are left out: each pool is a workflow with a volume of its own.")
    return drafts, warnings


def _pools(root: Tag, known: dict[str, Element], warnings: list[str]) -> dict[Element, str]:
    pools: dict[Element, str] = {}
    for pool in (pool for part in root.named("collaboration") for pool in part.named("participant")):
        process, name = referred(known, pool.get("processRef")), label(pool.get("name"))
        if process and process.parts:
            pools[process] = pools.get(process) or name
        else:
            shown = (name or pool.get("id"))[:80]
            warnings.append(f'the pool "{shown}" (line {pool.line}) is empty, and gives no workflow.')
    return pools


def _name_calls(calls: list[Element], root: Tag) -> None:
    """A call without a label goes by the name of what it calls."""
    names = {tag.get("id"): label(tag.get("name")) for tag in root.children if tag.get("id")}
    for call in calls:
        call.name = call.name or names.get(call.tag.get("calledElement").rpartition(":")[2], "")
