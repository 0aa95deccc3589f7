# Every target is one call of `python -m tools`, which works without make too.
PYTHON ?= python3
PLAIN := help test test-site test-lite lab exercises figures bench power mutants test-install \
	nbgrader test-nbgrader test-browsers

.PHONY: $(PLAIN) marks book pdf refresh equations preview bench-lite slides handouts serve

$(PLAIN):
	@$(PYTHON) -m tools $@

book pdf:
	@$(PYTHON) -m tools $@ $(if $(SOLUTIONS),--solutions="$(SOLUTIONS)")

equations refresh preview bench-lite:
	@$(PYTHON) -m tools $@ $(if $(NB),"$(NB)")

# DECK is one path, which may hold spaces. DECKS is several, as a shell would read them.
slides handouts:
	@$(PYTHON) -m tools $@ $(if $(DECK),"$(DECK)") $(DECKS) $(if $(JOIN),--join="$(JOIN)") \
		$(if $(FORMAT),--format="$(FORMAT)") $(if $(filter-out 0 no false,$(STORED)),--stored)

serve:
	@$(PYTHON) -m tools $@ $(if $(PORT),--port=$(PORT))

marks:
	@$(PYTHON) -m tools $@ $(if $(FOLDER),"$(FOLDER)") \
		$(if $(CELL_SECONDS),--seconds="$(CELL_SECONDS)") $(if $(MEMORY_GB),--memory="$(MEMORY_GB)") \
		$(if $(ASSIGNMENT),--assignment="$(ASSIGNMENT)") $(if $(ROSTER),--roster="$(ROSTER)") \
		$(if $(COLUMN),--column="$(COLUMN)") $(if $(filter-out 0 no false,$(EDIT)),--edit)
