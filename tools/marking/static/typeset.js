// Draw students' formulas as SVG. Run by node, with MathJax's folder as the argument.
// It reads a list of texts, each a list of [TeX, is it displayed], and writes the SVG of
// each formula, or "" for one with a mistake.
const fs = require("fs");
const path = require("path");

const PACKAGES = ["base", "ams", "boldsymbol", "cancel", "color", "mathtools", "newcommand"];
// TeX can ask for links, styles and pictures. Only plain drawing is kept.
const TAGS = /^(svg|g|path|rect|line|polygon|ellipse|text|#text)$/;
const ATTRIBUTES = /^(d|[cr]?[xy][12]?|points|width|height|viewBox|preserveAspectRatio|transform|fill|stroke[a-z-]*|font-[a-z]+)$/;

function clean(node) {
  if (!TAGS.test(node.kind)) node.kind = "g";
  for (const [name, value] of Object.entries(node.attributes || {})) {
    if (!ATTRIBUTES.test(name) || /url\(/i.test(value)) delete node.attributes[name];
  }
  (node.children || []).forEach(clean);
}

async function main() {
  const MathJax = await require(path.join(process.argv[2], "node-main.js")).init({
    loader: { load: ["input/tex-full", "output/svg"] },
    svg: { fontCache: "none" },
  });
  const dom = MathJax.startup.adaptor;
  const OutputJax = MathJax.startup.output;
  const results = JSON.parse(fs.readFileSync(0, "utf8")).map((formulas) => {
    // A new parser for each text, so that one student's macros never reach another's.
    const InputJax = new MathJax._.input.tex_ts.TeX({
      packages: PACKAGES,
      formatError: (_, error) => {
        throw error;
      },
    });
    const page = MathJax._.mathjax.mathjax.document("", { InputJax, OutputJax });
    return formulas.map(([tex, display]) => {
      try {
        const svg = dom.firstChild(page.convert(tex, { display }));
        const depth = parseFloat(dom.getStyle(svg, "vertical-align")) || 0;
        clean(svg);
        dom.setAttribute(svg, "style", `vertical-align: ${depth}ex`);
        return dom.outerHTML(svg);
      } catch {
        return "";
      }
    });
  });
  process.stdout.write(JSON.stringify(results));
}

main();
