// Typeset the maths, shrink any slide that would not fit, and then start the show.

function shrinkToFit(page) {
  const overflows = () =>
    page.scrollHeight > page.clientHeight + 1 ||
    [page, ...page.querySelectorAll("pre")].some((e) => e.scrollWidth > e.clientWidth + 1);
  for (let percent = 95; percent >= 30 && overflows(); percent -= 5) {
    page.style.fontSize = percent + "%";
    page.dataset.shrunk = percent;
  }
}

window.MathJax = {
  // Each formula carries its own glyphs, so that it also shows in the speaker view.
  svg: { fontCache: "none", mtextInheritFont: true },
  tex: { packages: { "[-]": ["noundefined"] } },
  options: { enableMenu: false, enableAssistiveMml: false },
  startup: {
    async pageReady() {
      await MathJax.startup.defaultPageReady();
      await Promise.all([...document.images].map((image) => image.decode().catch(() => {})));
      for (const section of document.querySelectorAll(".slides > section")) {
        section.style.display = "block";
        shrinkToFit(section.querySelector(".page"));
        section.style.display = "";
      }
      // Hand the keys back to the show once the mouse has let go of a slider.
      document.addEventListener("pointerup", (event) => {
        if (event.target.type === "range") setTimeout(() => event.target.blur());
      });
      await Reveal.initialize({
        width: 1280,
        height: 720,
        margin: 0,
        center: false,
        hash: true,
        slideNumber: "c/t",
        transition: "none",
        controls: false,
        scrollActivationWidth: null,
        pdfSeparateFragments: false,
        pdfMaxPagesPerSlide: 1,
        plugins: [RevealNotes],
      });
      document.body.dataset.ready = "yes";
    },
  },
};
