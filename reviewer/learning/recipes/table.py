"""Lists the recipes, and looks them up by name."""

from collections.abc import Sequence
from dataclasses import replace

from reviewer.detection.learners.learner import NetworkParams, TreeParams
from reviewer.errors import ReviewerError
from reviewer.learning.recipes import araujo, chae, hirpara, khan
from reviewer.learning.recipes.default import DEFAULT
from reviewer.learning.recipes.recipe import Recipe

RECIPES = {
    recipe.name: recipe
    for recipe in (DEFAULT, *hirpara.RECIPES, *araujo.RECIPES, *chae.RECIPES, *khan.RECIPES)
}
"""Every recipe, by the name that `--recipe` takes."""
SHIPPED = ("default", "hirpara")
"""The names of the recipes whose trained models come with the program."""
ALL = "all"
"""The name that selects every recipe."""


def recipes_named(
    names: Sequence[str], search_trials: int = 0, epochs: int | None = None
) -> list[Recipe]:
    """Return the named recipes, with `search_trials` set for trees and `epochs` for networks.

    Raise `ReviewerError` if a name is unknown, or if an option applies to none of the recipes.
    """
    for name in names:
        if name not in (*RECIPES, ALL):
            raise ReviewerError(
                f"There is no recipe {name}; the recipes are: {', '.join(RECIPES)}."
            )
    recipes = [RECIPES[name] for name in (RECIPES if ALL in names else dict.fromkeys(names))]
    parameter_types = {type(recipe.hyperparameters) for recipe in recipes}
    if search_trials and TreeParams not in parameter_types:
        raise ReviewerError(
            "--search applies only to recipes that grow trees, and none of the chosen recipes does."
        )
    if epochs and NetworkParams not in parameter_types:
        raise ReviewerError(
            "--epochs applies only to neural networks, and none of the chosen recipes has epochs."
        )
    return [_with_options(recipe, search_trials, epochs) for recipe in recipes]


def _with_options(recipe: Recipe, search_trials: int, epochs: int | None) -> Recipe:
    if isinstance(recipe.hyperparameters, TreeParams):
        return replace(recipe, search_trials=search_trials)
    if isinstance(recipe.hyperparameters, NetworkParams) and epochs:
        return replace(
            recipe,
            hyperparameters=replace(recipe.hyperparameters, epochs=epochs, most_batches=None),
        )
    return recipe
