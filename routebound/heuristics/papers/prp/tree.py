"""The population: a ternary tree of 13 agents, each with a pocket and a current individual (4.3)."""

from routebound.heuristics.papers.prp.individual import Individual, fitness

AGENTS = 13
# Leader and subordinate, for each of a generation's twelve recombinations.
COUPLES = tuple(((agent - 1) // 3, agent) for agent in range(1, AGENTS))


class Tree:
    def __init__(self, individuals: list[Individual]) -> None:
        self.pockets = individuals[:AGENTS]
        self.currents = individuals[AGENTS:]

    @property
    def best(self) -> Individual:
        return self.pockets[0]

    @property
    def everyone(self) -> list[Individual]:
        return self.pockets + self.currents

    def restructure(self) -> None:
        """Afterwards no current beats its pocket, and no pocket its leader's."""
        pockets, currents = self.pockets, self.currents
        scores = {id(individual): fitness(individual) for individual in self.everyone}
        changed = True
        while changed:
            changed = False
            for agent in range(AGENTS):
                if scores[id(currents[agent])] < scores[id(pockets[agent])]:
                    pockets[agent], currents[agent] = currents[agent], pockets[agent]
            for leader, agent in reversed(COUPLES):
                if scores[id(pockets[agent])] < scores[id(pockets[leader])]:
                    pockets[agent], pockets[leader] = pockets[leader], pockets[agent]
                    changed = True

    def diversity(self) -> tuple[int, float]:
        """The number of different costs, and their spread (4.9)."""
        costs = {float(f"{individual.cost:.11g}") for individual in self.everyone}
        return len(costs), max(costs) - min(costs)
