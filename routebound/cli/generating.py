"""The command generate."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

import routebound as rb
from routebound.cli.console import notify
from routebound.cli.converting import TargetFormat
from routebound.cli.reading import Reader, reads_instances, refuse_overwriting

app = typer.Typer(
    help="Make a seeded instance: as in the papers, or with time and fleet rules.",
    no_args_is_help=True,
    rich_markup_mode=None,
)

Output = Annotated[
    Path, Option("--output", "-o", metavar="FILE", help="Any file that convert writes; - prints our JSON.")
]
Seed = Annotated[int, Option(metavar="N")]


def _save(instance: Any, output: Path, to: str | None) -> None:
    if output == Path("-"):
        from routebound.io.formats.native import write_native

        print(write_native(instance), end="")
    else:
        rb.write(instance, output, to)
        notify(f"Wrote {output}")


@app.command()
@reads_instances
def mcvrp(
    read: Reader,
    base: Annotated[
        Path | None, Argument(metavar="[CVRP]", help="Any instance with one product; without it, a random one.")
    ] = None,
    output: Output = Path("-"),
    which: Annotated[int, Option("--set", metavar="1|2", help="1 divides demands equally, 2 at random.")] = 2,
    products: int = 2,
    customers: Annotated[int, Option(help="Of the random base.")] = 50,
    seed: Seed = 1,
    to: TargetFormat = None,
) -> None:
    """El Fallahi et al.'s set 1 or 2, from a CVRP."""
    if base is not None:
        refuse_overwriting(base, [output])
    source = rb.generate.random_cvrp(customers, seed=seed) if base is None else read(base)
    _save(rb.generate.mcvrp(source, set=which, products=products, seed=seed), output, to)


@app.command()
def distribution(
    output: Output = Path("-"),
    customers: int = 50,
    products: int = 3,
    compartments: Annotated[str, Option(metavar="fixed|tanks|walls")] = "fixed",
    limits: Annotated[bool, Option("--limits", help="Limit each load's weight.")] = False,
    windows: Annotated[bool, Option("--windows", help="Add opening hours and shifts.")] = False,
    types: Annotated[int, Option(help="Of vehicle. Further ones are smaller, cheaper and few.")] = 1,
    reloads: Annotated[bool, Option("--reloads", help="Let a vehicle make several trips in its shift.")] = False,
    depots: Annotated[int, Option(help="Several make an LRP without opening costs.")] = 1,
    seed: Seed = 1,
    to: TargetFormat = None,
) -> None:
    """A distributor's day with windows, a mixed fleet, tanks, walls or load limits."""
    made = rb.generate.distribution(
        customers,
        products,
        compartments=compartments,
        limits=limits,
        windows=windows,
        types=types,
        reloads=reloads,
        depots=depots,
        seed=seed,
    )
    _save(made, output, to)


@app.command()
def lrp(
    output: Output = Path("-"),
    customers: int = 50,
    depots: int = 5,
    clusters: Annotated[int, Option(help="0 spreads the customers evenly.")] = 0,
    capacity: Annotated[float, Option(help="Of a vehicle; Prins et al. use 70 and 150.")] = 70,
    seed: Seed = 1,
    to: TargetFormat = None,
) -> None:
    """Location-routing in the manner of Prins et al."""
    _save(rb.generate.lrp(customers, depots, clusters=clusters, capacity=capacity, seed=seed), output, to)


@app.command()
def prp(
    output: Output = Path("-"),
    customers: int = 10,
    products: int = 5,
    periods: int = 6,
    vehicles: Annotated[int | None, Option(help="By default, the fewest that can deliver just in time.")] = None,
    cost_class: Annotated[str, Option("--class", metavar="I|II|III|IV")] = "I",
    seed: Seed = 1,
    to: TargetFormat = None,
) -> None:
    """Multi-product production routing by Rodrigues et al.'s Tables 2 to 4."""
    _save(
        rb.generate.prp(customers, products, periods, vehicles=vehicles, cost_class=cost_class, seed=seed), output, to
    )
