name: book

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: write

jobs:
  book:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: bash .ci/run

      - name: Publish the site on the branch gh-pages
        if: github.event_name == 'push'
        run: |
          make book SOLUTIONS=${{ vars.SOLUTIONS || 1 }}
          touch _build/html/.nojekyll
          echo python-3.11 > _build/html/runtime.txt  # for Binder
          git config user.name "${{ github.actor }}"
          git config user.email "${{ github.actor }}@users.noreply.github.com"
          export GIT_INDEX_FILE="$RUNNER_TEMP/site-index"
          git --work-tree=_build/html add --all --force
          site=$(git commit-tree -m "Publish the book" "$(git write-tree)")
          git push --force origin "$site:refs/heads/gh-pages"
