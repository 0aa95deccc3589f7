# Every target is one call of `python -m tools`, which works without make too.
PYTHON ?= python3
PLAIN := help test test-site lab exercises figures bench power mutants test-install

.PHONY: $(PLAIN) book pdf refresh slides handouts

$(PLAIN):
	@$(PYTHON) -m tools $@

book pdf:
	@$(PYTHON) -m tools $@ $(if $(SOLUTIONS),--solutions=$(SOLUTIONS))

refresh:
	@$(PYTHON) -m tools $@ $(if $(NB),"$(NB)")

slides handouts:
	@$(PYTHON) -m tools $@ $(if $(DECK),"$(DECK)")
