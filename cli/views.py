"""The JSON of predict, simulate, validate and info, as text for a terminal."""

from ..common.text import figure, interval, measured
from .output import Data, paragraph, table


def _blocks(*blocks: str) -> str:
    return "\n\n".join(filter(None, blocks))


def _bullets(notes: list[str]) -> str:
    return "\n".join(paragraph(f"- {note}", "  ") for note in notes)


def _heading(data: Data, seeded: bool = True) -> str:
    network, asked = data["network"], data["provenance"]["parameters"]
    facts = [f"{network['nodes']:,} nodes"]
    if network["edges"] is not None:
        facts.append(f"{network['edges']:,} {'arcs' if network['directed'] else 'edges'}")
    facts += ["annealed"] * asked["annealed"]
    facts += [f"{name} {asked[name]}" for name in ("weight", "kernel") if asked[name]]
    facts += [f"{name} = {value}" for name, value in asked["set"].items()]
    facts += [f"seed {data['provenance']['seed']}"] * seeded
    return f"{asked['process']} on {network['name']}: {', '.join(facts)}"


def _method(name: str, answer: Data) -> str:
    return f"{name} (estimate)" if answer["accuracy"] == "estimate" else name


def _method_notes(data: Data) -> list[str]:
    methods: dict[str, list[str]] = {}
    for name, answer in data["predictions"].items():
        for note in answer["notes"]:
            methods.setdefault(f": {note}", []).append(name)
        if "meeting_time" in answer:
            methods[f": The exact meeting time is {figure(answer['meeting_time'])}."] = [name]
    for name, reason in data["skipped"].items():
        methods.setdefault(f" left out: {reason}", []).append(name)
    return [", ".join(names) + note for note, names in methods.items()]


def _advice(advice: Data) -> str:
    text = paragraph(" ".join([advice["forecast"], *advice["reasons"]]))
    if advice["slow_nodes"]:
        text += "\n" + paragraph(f"Nodes of the slowest modes: {', '.join(advice['slow_nodes'])}")
    return text


def info_text(data: Data) -> str:
    network = data["network"]
    degree = network["degree"]
    rows = [
        ("network", network["name"]),
        ("nodes", f"{network['nodes']:,}"),
        ("arcs" if network["directed"] else "edges", f"{network['edges']:,}"),
        ("directed", "yes" if network["directed"] else "no"),
        ("total weight", figure(network["total_weight"], 7)),
        ("degree", f"{degree['min']} to {degree['max']}, mean {figure(degree['mean'], 3)}"),
        ("components", f"{network['components']:,}"),
    ]
    split: dict[int, list[str]] = {}
    for process, groups in data["closed_groups"].items():
        if groups is not None and groups > 1:
            split.setdefault(groups, []).append(process)
    warnings = [
        f"Consensus cannot be reached under {', '.join(processes)}: {groups:,} groups copy no "
        "outsider. --largest-component keeps a part where it can."
        for groups, processes in split.items()
    ]
    return _blocks(table(rows), _bullets(network["notes"] + warnings))


def predict_text(data: Data) -> str:
    rows = [("method", "consensus time", "exit probability")] + [
        (_method(name, a), figure(a["consensus_time"], 6), figure(a["exit_probability"], 6))
        for name, a in data["predictions"].items()
    ]
    drawn = "degrees" in data["provenance"]["parameters"] and data["network"]["edges"] is not None
    return _blocks(
        _heading(data, seeded=drawn),
        table(rows) if data["predictions"] else "No theory applies here. Use simulate.",
        _bullets(_method_notes(data)),
        _advice(data["advice"]),
    )


def _runs(simulation: Data) -> str:
    unfinished = f", {simulation['unfinished']:,} unfinished" if simulation["unfinished"] else ""
    return f"{simulation['runs']:,} of the {simulation['engine']} engine{unfinished}"


def simulate_text(data: Data) -> str:
    chance = measured(data["exit_probability"])
    if data["engine"] == "dual":
        chance = "needs --engine forward"
    rows = [
        ("consensus time", measured(data["consensus_time"])),
        ("exit probability", chance),
        ("runs", _runs(data)),
    ]
    return _blocks(_heading(data), table(rows), _bullets(data["notes"]))


def validate_text(data: Data) -> str:
    simulation = data["simulation"]
    time, chance = (measured(simulation[name]) for name in ("consensus_time", "exit_probability"))
    rows = [
        ("method", "consensus time", "ratio", "95% interval", "verdict", "exit probability"),
        ("simulation", time, "", "", "", chance),
    ]
    for name, answer in data["predictions"].items():
        outcome, judged = data["comparison"].get(name), ("", "", "")
        if outcome:
            judged = (
                figure(outcome["ratio"], 3),
                interval(outcome["interval"]),
                outcome["verdict"],
            )
        time, chance = figure(answer["consensus_time"]), figure(answer["exit_probability"])
        rows.append((_method(name, answer), time, *judged, chance))
    return _blocks(
        _heading(data),
        paragraph(" ".join(data["verdict"])),
        table(rows),
        _bullets([f"Runs: {_runs(simulation)}.", *simulation["notes"], *_method_notes(data)]),
        _advice(data["advice"]),
    )
