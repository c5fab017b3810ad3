"""A seeded random walk over all pages, with mishaps. In tests/browser: python -m walk --seeds 1-20 --steps 100

| file | job |
| --- | --- |
| `runner.py` | draws the moves of one seed, and checks after each |
| `person.py` | the walker's server, tab and memory of what was entered |
| `moves/` | what a person does on each page, and the mishaps |
| `checks.py` | what must hold after every step |
| `screen.py`, `files.py` | read the DOM and the data folder, without the product's code |

A seed fixes every random draw. Which moves are possible depends on what the page shows, so timing can still make
two walks of one seed part ways.
"""
