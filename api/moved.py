"""Where the modules of release 0.1.0 went, so that programs written against them keep working.

Only `import gridtally` is public. Nothing is added here when an internal module moves again, unless it is listed.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

# Below `gridtally`: a module and its new name, or `module:name` and the module that now has that name.
MOVED = {
    "assets.desk": "assets.run_state",
    "audit.baseline_nodes": "audit.explain.baselines.nodes",
    "audit.bundle": "audit.verify.bundle.pack",
    "audit.bundle_check": "audit.verify.bundle.check",
    "audit.bundle_format": "audit.verify.bundle.contents",
    "audit.bundle_replay": "audit.verify.bundle.recalculate",
    "audit.bundle_rows": "audit.verify.bundle.input_rows",
    "audit.causes": "audit.diff.causes",
    "audit.citations": "audit.explain.citations",
    "audit.column_lineage": "audit.lineage.columns",
    "audit.declarations": "audit.explain.declarations",
    "audit.diff": "audit.diff.lines",
    "audit.dispute": "statements.reconcile.dispute",
    "audit.evidence": "audit.explain.evidence",
    "audit.explain": "audit.explain.explanation",
    "audit.formula": "audit.explain.formula",
    "audit.in_force": "audit.explain.in_force",
    "audit.lineage_site": "audit.lineage.site",
    "audit.lookup": "audit.explain.lookup",
    "audit.model_columns": "audit.lineage.model_columns",
    "audit.plots": "statements.report.plots",
    "audit.reconcile": "statements.reconcile.reconciliation",
    "audit.reconcile_causes": "statements.reconcile.causes",
    "audit.reconcile_differences": "statements.reconcile.differences",
    "audit.reconcile_file": "statements.reconcile.file",
    "audit.reconcile_match": "statements.reconcile.match",
    "audit.reconcile_points": "statements.reconcile.points",
    "audit.reconcile_rows": "statements.reconcile.rows",
    "audit.reconcile_sides": "statements.reconcile.sides",
    "audit.replay": "audit.verify.replay",
    "audit.report": "statements.report.page",
    "audit.report_coverage": "statements.report.coverage",
    "audit.report_events": "statements.report.events",
    "audit.report_lines": "statements.report.lines",
    "audit.report_scope": "statements.report.scope",
    "audit.report_tables": "statements.report.tables",
    "audit.scope": "audit.explain.scope",
    "audit.statement": "statements.write.statement",
    "audit.statement_csv": "statements.write.csv_file",
    "audit.statement_ieso": "statements.write.ieso_file",
    "audit.statement_scope": "statements.write.scope",
    "audit.statement_workbook": "statements.write.workbook",
    "audit.subjects": "audit.explain.subjects",
    "audit.trail": "audit.explain.trail",
    "audit.tree": "audit.explain.tree",
    "audit.verify": "audit.verify.hashes",
    "audit.wording": "audit.explain.wording",
    "intake.archives": "intake.containers.archives",
    "intake.cells": "intake.containers.cells",
    "intake.channels": "intake.meters.channels",
    "intake.dates": "intake.values.dates",
    "intake.fall_back": "intake.values.fall_back",
    "intake.formats": "intake",
    "intake.formats.aeso": "intake.prices.aeso",
    "intake.formats.delimited": "intake.containers.delimited",
    "intake.formats.green_button": "intake.meters.green_button.export",
    "intake.formats.ieso_csv": "intake.prices.ieso_csv",
    "intake.formats.ieso_xml": "intake.prices.ieso_xml",
    "intake.formats.json_records": "intake.containers.json_records",
    "intake.formats.markup": "intake.containers.markup",
    "intake.formats.oasis": "intake.prices.oasis",
    "intake.formats.own": "intake.tables.own",
    "intake.formats.own_header": "intake.tables.header",
    "intake.formats.own_times": "intake.tables.times",
    "intake.formats.parquet": "intake.containers.parquet",
    "intake.formats.price_frames": "intake.prices.price_frames",
    "intake.formats.settlement_meter": "intake.meters.settlement_meter",
    "intake.formats.utility": "intake.meters.utility.export",
    "intake.formats.utility_counted": "intake.meters.utility.counted",
    "intake.formats.utility_header": "intake.meters.utility.header",
    "intake.formats.utility_sections": "intake.meters.utility.sections",
    "intake.formats.utility_spans": "intake.meters.utility.spans",
    "intake.formats.utility_units": "intake.meters.utility.units",
    "intake.formats.utility_values": "intake.meters.utility.values",
    "intake.formats.utility_when": "intake.meters.utility.when",
    "intake.formats.utility_wide": "intake.meters.utility.wide",
    "intake.formats.utility_zones": "intake.meters.utility.zones",
    "intake.formats.workbook": "intake.containers.workbook",
    "intake.furniture": "intake.containers.filler_rows",
    "intake.headings": "intake.meters.utility.headings",
    "intake.hours": "intake.values.hours",
    "intake.intervals": "intake.values.intervals",
    "intake.limits": "intake.containers.limits",
    "intake.local_time": "intake.values.local_time",
    "intake.meter_rows": "intake.meters.meter_rows",
    "intake.numbers": "intake.values.numbers",
    "intake.power": "intake.values.power",
    "intake.price_rows": "intake.prices.price_rows",
    "intake.stamps": "intake.values.stamps",
    "orchestration.cli": "cli.main",
    "orchestration.commands": "cli.commands",
    "orchestration.commands.audit": "cli.main",
    "orchestration.commands.common": "cli.common",
    "orchestration.commands.common:check_order": "api.arguments",
    "orchestration.commands.common:find_workspace": "cli.released",
    "orchestration.commands.common:open_ledger": "cli.released",
    "orchestration.commands.common:open_workspace": "cli.released",
    "orchestration.commands.common:replacing": "api.output",
    "orchestration.commands.demo": "cli.commands.demo",
    "orchestration.commands.diff": "cli.commands.diff",
    "orchestration.commands.docs": "cli.commands.docs",
    "orchestration.commands.explain": "cli.commands.explain",
    "orchestration.commands.hint_options": "cli.hint_options",
    "orchestration.commands.hint_options:hints": "cli.released",
    "orchestration.commands.inspect": "cli.commands.inspect",
    "orchestration.commands.issuing": "cli.commands.statement",
    "orchestration.commands.issuing:Kind": "cli.commands.issue",
    "orchestration.commands.issuing:destination": "cli.released",
    "orchestration.commands.issuing:issue": "cli.commands.issue",
    "orchestration.commands.operate": "cli.main",
    "orchestration.commands.read": "cli.main",
    "orchestration.commands.read:Format": "cli.common",
    "orchestration.commands.reconciling": "cli.commands.reconcile",
    "orchestration.commands.statements": "cli.commands.report",
    "orchestration.commands.status": "cli.commands.status",
    "orchestration.commands.status:runs": "cli.commands.runs",
    "orchestration.commands.studies": "cli.main",
    "orchestration.commands.verify": "cli.commands.verify",
    "orchestration.commands.verify:bundle": "cli.commands.bundle",
    "orchestration.commands.work": "cli.main",
    "orchestration.demo": "cli.demo",
    "orchestration.demo.alberta": "cli.demo.alberta",
    "orchestration.demo.california": "cli.demo.california",
    "orchestration.demo.ontario": "cli.demo.ontario",
    "orchestration.demo.portfolio": "cli.demo.portfolio",
    "orchestration.demo.sheets": "cli.demo.sheets",
    "orchestration.display": "cli.text.tables",
    "orchestration.display:counted": "quality.wording",
    "orchestration.history": "api.history",
    "orchestration.server": "orchestration.ui.server",
    "orchestration.settling": "api.settling",
    "orchestration.settling:settle_days": "cli.released",
    "orchestration.status_view": "cli.text.status",
    "orchestration.summary": "cli.text.summary",
    "orchestration.tether": "orchestration.ui.child_process",
    "orchestration.webhook": "orchestration.notifications.webhook",
    "scheduling": "optimiser",
    "scheduling.bid": "optimiser.bid",
    "scheduling.capacity": "optimiser.capacity",
    "scheduling.curve": "optimiser.curve",
    "scheduling.gains": "optimiser.gains",
    "scheduling.limits": "optimiser.limits",
    "scheduling.model": "optimiser.model",
    "scheduling.optimiser": "optimiser.optimise",
    "scheduling.programme": "optimiser.programme",
    "scheduling.snap": "optimiser.snap",
    "scheduling.solver": "optimiser.solver",
    "scheduling.tables": "optimiser.tables",
    "scheduling.unlimited": "optimiser.unlimited",
    "scheduling.value": "optimiser.value",
    "store.arrivals": "store.inputs.ingest.arrivals",
    "store.catalog": "store.results.catalog",
    "store.changes": "store.staleness.changes",
    "store.currency": "store.staleness.unchanged_days",
    "store.dependence": "store.staleness.dependence",
    "store.due": "store.staleness.due",
    "store.export": "store.results.export",
    "store.gaps": "statements.gaps",
    "store.holds": "store.results.holds",
    "store.inbox": "store.inputs.ingest.inbox",
    "store.ingest": "store.inputs.ingest.run",
    "store.inputs": "store.inputs.in_force",
    "store.issued": "store.results.issued",
    "store.issuing": "statements.issue.issuing",
    "store.issuing:issued_days": "store.results.issued",
    "store.ledger": "store.ledger.runs",
    "store.manifest": "store.ledger.manifest",
    "store.offsets": "store.results.offsets",
    "store.parts": "store.ledger.parts",
    "store.plan": "store.calculation.plan",
    "store.publish": "store.ledger.publish",
    "store.query": "store.results.query",
    "store.registry": "store.inputs.registry",
    "store.results": "store.results.writing",
    "store.results:write_result": "store.results.result_files",
    "store.rule_changes": "store.staleness.rule_changes",
    "store.rule_tables": "store.calculation.rule_tables",
    "store.scratch": "store.calculation.database",
    "store.shards": "store.calculation.shards",
    "store.skeleton": "store.new_workspace",
    "store.staging": "store.inputs.ingest.staging",
    "store.staleness": "store.staleness.stale_days",
    "store.status": "store.results.status",
    "store.supersession": "store.inputs.supersession",
    "store.touches": "store.staleness.changed_days",
    "store.warehouse": "store.results.warehouse",
    "store.withdrawal": "store.inputs.withdrawal",
}


def install() -> None:
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder())


class _Finder(MetaPathFinder):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        package, _, old = name.partition(".")
        if package != "gridtally" or old not in MOVED:
            return None
        if (spec := PathFinder.find_spec(name, path)) and spec.origin:
            spec.loader = _Namesake(name, spec.origin)
            return spec
        is_package = any(other.startswith(f"{old}.") for other in MOVED)
        return ModuleSpec(name, _Alias(), is_package=is_package)


class _Alias(Loader):
    def exec_module(self, module: ModuleType) -> None:
        """One that moved whole is the very same module, so that patching it still takes effect."""
        old = module.__name__.removeprefix("gridtally.")
        if any(other.startswith((f"{old}.", f"{old}:")) for other in MOVED):
            _forward(module)
        else:
            sys.modules[module.__name__] = import_module(f"gridtally.{MOVED[old]}")


class _Namesake(SourceFileLoader):
    """Loads a package that has the name of an old module."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _forward(module)


def _forward(module: ModuleType) -> None:
    old = module.__name__.removeprefix("gridtally.")

    def moved(name: str) -> Any:
        is_submodule = f"{old}.{name}" in MOVED or PathFinder.find_spec(name, vars(module).get("__path__", []))
        if name.startswith("__") or is_submodule:
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"gridtally.{MOVED.get(f'{old}:{name}', MOVED[old])}"), name)

    vars(module)["__getattr__"] = moved
