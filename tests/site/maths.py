"""Find mathematics and MyST markup that did not render."""

_SCRIPT = r"""(selector) => {
  const root = document.querySelector(selector);
  const found = [...root.querySelectorAll("[data-mjx-error]")].map(
    (e) => "TeX error: " + e.dataset.mjxError);
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
  while (walker.nextNode()) {
    const node = walker.currentNode;
    if (node.parentElement.closest("pre, code, script, style, mjx-container")) continue;
    if (/\$|\\[([a-z]/.test(node.data)) found.push("raw TeX: " + node.data);
    if (/:::|\{(prf:\w+|ref|eq|numref)\}|\*\*\w.*\*\*/.test(node.data))
      found.push("raw markup: " + node.data);
  }
  return found;
}"""


def unrendered(page, selector):
    return page.evaluate(_SCRIPT, selector)
