"""Use flexea's search in an Optuna study. It needs the extra `optuna`.

The study looks for the smoothing that best recovers a signal from noisy readings.
"""

import numpy as np
import optuna

import flexea

time = np.linspace(0, 1, 400)
signal = np.sin(20 * time**2)
readings = signal + np.random.default_rng(0).normal(0, 0.3, time.size)


def objective(trial: optuna.Trial) -> float:
    """An ordinary Optuna objective. Each method has parameters of its own."""
    distance = np.abs(time[:, None] - time)
    if trial.suggest_categorical("method", ["window", "kernel"]) == "window":
        weights = distance <= trial.suggest_int("neighbours", 1, 50) * time[1]
    else:
        width = trial.suggest_float("width", 0.001, 1, log=True)
        power = trial.suggest_float("power", 0.5, 4)
        weights = np.exp(-((distance / width) ** power))
    smoothed = weights @ readings / weights.sum(axis=1)
    return float(np.mean((smoothed - signal) ** 2))


optuna.logging.set_verbosity(optuna.logging.WARNING)

# The sampler is the only change. Storages, pruners and n_jobs work as usual.
study = optuna.create_study(sampler=flexea.optuna.FlexSampler(seed=1))
study.optimize(objective, n_trials=80)

print(f"Error of the readings: {np.mean((readings - signal) ** 2):.4f}")
print(f"Error after smoothing: {study.best_value:.4f}, with {study.best_params}")
