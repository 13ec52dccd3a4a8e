"""The recipes by their names."""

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
SHIPPED = ("default", "hirpara")
ALL = "all"


def recipes_named(
    names: Sequence[str], search_trials: int = 0, epochs: int | None = None
) -> list[Recipe]:
    """`search_trials` is for those that grow trees, and `epochs` for the networks."""
    for name in names:
        if name not in (*RECIPES, ALL):
            raise ReviewerError(
                f"There is no recipe {name}; the recipes are: {', '.join(RECIPES)}."
            )
    recipes = [RECIPES[name] for name in (RECIPES if ALL in names else dict.fromkeys(names))]
    kinds = {type(recipe.tuning) for recipe in recipes}
    if search_trials and TreeParams not in kinds:
        raise ReviewerError("The search is among ways to grow trees, and no such recipe is named.")
    if epochs and NetworkParams not in kinds:
        raise ReviewerError("Only a neural network has epochs, and no such recipe is named.")
    return [_adjusted(recipe, search_trials, epochs) for recipe in recipes]


def _adjusted(recipe: Recipe, search_trials: int, epochs: int | None) -> Recipe:
    if isinstance(recipe.tuning, TreeParams):
        return replace(recipe, search_trials=search_trials)
    if isinstance(recipe.tuning, NetworkParams) and epochs:
        return replace(recipe, tuning=replace(recipe.tuning, epochs=epochs, most_batches=None))
    return recipe
