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

sphinx:
  recursive_update: true
  extra_extensions: [sphinx.ext.autodoc, sphinx.ext.napoleon, sphinx_proof]
  local_extensions:
    tools.sphinx_pages: .
  config:
    language: en
    html_static_path: [book/_static]
    html_logo: book/_static/logo.svg
    html_favicon: book/_static/logo.svg
    html_show_copyright: false
    html_theme_options:
      navbar_persistent: []
      logo: {text: Random Variate Generation, alt_text: ""}
      show_toc_level: 2
      footer_content_items: []
    pygments_style: default
    mathjax_path: mathjax/tex-chtml-full.js
    math_numfig: true
    numfig_format: {figure: Figure %s}
    nb_merge_streams: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    autodoc_typehints: none
    autodoc_member_order: bysource
    napoleon_use_ivar: true
    napoleon_use_param: false
    napoleon_use_rtype: false
