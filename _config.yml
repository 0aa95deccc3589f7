title: Random Variate Generation
author: ""
copyright: ""
only_build_toc_files: true
exclude_patterns: [.venv, _build, "**.ipynb_checkpoints"]

# `make book` executes the notebooks itself, in parallel, and hands Sphinx the results.
execute:
  execute_notebooks: "off"
  stderr_output: error

parse:
  myst_enable_extensions: [colon_fence, dollarmath]

# The address of the repository on GitHub. Setting it turns on the Colab and Binder buttons.
repository:
  url: ""
  branch: main

latex:
  latex_engine: xelatex
  latex_documents:
    targetname: mcsim.tex

sphinx:
  recursive_update: true
  extra_extensions: [sphinx.ext.autodoc, sphinx.ext.napoleon, sphinx_proof]
  local_extensions:
    tools.sphinx_fixes: .
    tools.sphinx_paper: .
  config:
    language: en
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [book.js]
    html_context: {default_mode: auto}
    html_logo: book/_static/logo.svg
    html_favicon: book/_static/logo.svg
    html_show_copyright: false
    html_use_index: false
    html_domain_indices: false
    html_theme_options:
      navbar_persistent: []
      use_download_button: false
      pygments_light_style: github-light-high-contrast
      pygments_dark_style: github-dark-high-contrast
      logo: {text: Random Variate Generation, alt_text: ""}
      show_toc_level: 2
      footer_content_items: []
    mathjax_path: mathjax.js
    mathjax3_config:
      tex: {packages: {"[-]": [noundefined]}}
      options: {enableMenu: false}
    math_numfig: true
    html_copy_source: false
    numfig_format: {figure: Figure %s}
    nb_merge_streams: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    latex_show_pagerefs: true
    latex_use_xindy: false
    latex_domain_indices: false
    latex_elements:
      papersize: a4paper
      extraclassoptions: openany
      printindex: ""
      # Only the first four parts are numbered, as on the site.
      tableofcontents: |
        \sphinxtableofcontents
        \let\numberedpart\part
        \renewcommand\part{\ifnum\value{part}>3 \setcounter{secnumdepth}{-2}\fi\numberedpart}
        \chapter*{About this book}\markboth{About this book}{About this book}
      # Ragged table cells, no stranded headings, and the commands of tools/sphinx_paper.py.
      extrapackages: |
        \newcolumntype{T}{L}\setlength\tymin{64pt}
        \AddToHook{env/DUlineblock/before}{\Needspace{12\baselineskip}}
        \newcommand\proofmark{\unskip\nobreak\hspace*{1em plus 1fill}\rule{1.1ex}{1.1ex}}
        \newcommand\tintboxes[1]{\definecolor{tint}{HTML}{#1}%
          \sphinxsetup{div.note_border-TeXcolor=tint, div.note_title-background-TeXcolor=tint!22}}
      sphinxsetup: verbatimforcewraps=true
      fvset: \fvset{fontsize=\small}
      fontpkg: |
        \setmainfont{texgyrepagella}[Extension=.otf, UprightFont=*-regular, BoldFont=*-bold, ItalicFont=*-italic, BoldItalicFont=*-bolditalic]
        \setmonofont{DejaVu Sans Mono}[Scale=0.85]
    autodoc_typehints: none
    autodoc_member_order: bysource
    # NumPy's own reference is on the network, so its types stay plain text.
    nitpick_ignore_regex: [["py:class", "numpy\\..*"]]
    napoleon_use_ivar: true
    napoleon_use_param: false
    napoleon_use_rtype: false
