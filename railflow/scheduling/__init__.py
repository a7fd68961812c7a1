"""The choice of dates for a works programme, with a bound on what other dates could save.

The harm of a day is that of the plan for the set of works that run on it, which takes a solve.
There are far too many sets to solve them all, so the search follows Benders decomposition: dates
are chosen on cheap lower bounds, and the solves for those dates yield better bounds.

The problem
    `choices` (the starts that are open), `first_dates` (any dates that keep the rules) and
    `counting` (what a day of works counts).
What is known of the sets
    `solved_sets` (plans), `benders_cuts` (bounds for the sets without a plan), and their helpers
    `sites` and `priced_routes`.
Better dates
    `annealing` and `local_search`, which move works on a `timeline`.
The bound on all dates
    `bounding`, by `lagrangian` relaxation or the exact `date_program`, over the `day_tables`.

`date_search` takes turns between the last two, and `schedule` makes the result.
"""
