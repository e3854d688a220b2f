// What a page does in the browser: its folds, its moving panels, and what is too wide for the screen.
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

for (const button of all(".switches button")) {
  button.onclick = () => all("details.code").forEach(code => (code.open = button.dataset.open === "true"));
}
const wide = matchMedia("(min-width: 1200px)");
(wide.onchange = () => all("details.sections").forEach(list => (list.open = wide.matches)))();

// Each control steps through frames that were computed with the others at their starting values.
function setMoving(panel) {
  const {files, controls} = JSON.parse(panel.dataset.motion);
  const picture = panel.querySelector("img"), readout = panel.querySelector(".readout");
  const still = {source: picture.src, readout: readout.innerHTML};
  const rows = controls.map(control => {
    const input = control.slider
      ? element("input", {type: "range", min: 0, max: control.frames.length - 1})
      : element("select", {}, ...control.frames.map((frame, value) => element("option", {value}, frame.reading)));
    const reading = element("output", {});
    input.oninput = () => move(control, Number(input.value));
    // Fetch its frames before the drag, so that none is waited for.
    input.onpointerenter = input.onfocus = () =>
      (control.loaded ??= control.frames.map(frame => frame.file && element("img", {src: `${files}/${frame.file}`})));
    const label = element("label", {}, element("span", {}, control.label), input, ...(control.slider ? [reading] : []));
    return {control, input, reading, label};
  });
  function place(moved, position) {
    for (const {control, input, reading} of rows) {
      input.value = control === moved ? position : control.start;
      reading.value = input.ariaValueText = control.frames[input.value].reading;
    }
  }
  function move(control, position) {
    place(control, position);
    const frame = control && position !== control.start ? control.frames[position] : null;
    const source = frame ? frame.file && `${files}/${frame.file}` : still.source;
    if (source && source !== picture.getAttribute("src")) picture.src = source;
    picture.style.visibility = frame && !frame.file ? "hidden" : "";
    window.MathJax.typesetClear?.([readout]);
    readout.innerHTML = (frame ?? still).readout;
    if (readout.textContent.includes("$")) window.MathJax.typesetPromise?.([readout]);
  }
  picture.before(
    element("div", {className: "controls mathjax_ignore"}, ...rows.map(row => row.label)),
    element("p", {className: "how"},
      "These pictures were computed beforehand, so one control moves at a time and the others return to their " +
      "starting values. ", element("code", {}, "fsr lab"), " moves them all freely. ",
      element("button", {type: "button", onclick: () => move(null)}, "Reset")),
  );
  panel.classList.add("moving");
  place(null);
  addEventListener("beforeprint", () => move(null));
}
all(".panel[data-motion]").forEach(setMoving);

// Paper cannot scroll, and a column behind a scroll bar is easily missed: where there is room, a table shrinks to fit.
function fitTables(onPaper) {
  for (const table of all("table")) {
    table.style.zoom = 1;
    if (table.offsetWidth > 840 && (onPaper || (innerWidth >= 880 && table.offsetWidth < 1100))) {
      table.style.zoom = 820 / table.offsetWidth;
    }
  }
}

// Whatever still scrolls sideways says so, and a table keeps the heads of its rows in view.
function markScrolling() {
  const left = part => part.getBoundingClientRect().left;
  all(".cue").forEach(cue => cue.remove());
  all(".head").forEach(head => head.classList.remove("head"));
  const room = document.querySelector("main").clientWidth - 60;
  for (const box of all(".fsr-scroll, mjx-container")) {
    const isInline = box.matches("mjx-container:not([display])");
    const scrolls = isInline ? box.firstChild.getBoundingClientRect().width > room : box.scrollWidth > box.clientWidth + 2;
    box.classList.toggle("scrolls", scrolls);
    (box.onscroll = () => box.classList.toggle("more", scrolls && box.scrollLeft + box.clientWidth < box.scrollWidth - 4))();
    if (!scrolls || isInline) continue;
    const cue = element("span", {className: "cue"}, "Scroll sideways for the rest →");
    if (box.matches("mjx-container")) {
      box.after(cue);
      // A numbered equation is centred between margins as wide as its number.
      const first = box.querySelector("use");
      if (first) box.scrollLeft += Math.min(...all("use", box).map(left)) - left(box) - 4;
    } else {
      box.before(cue);
      // Under a head that spans several rows, a row's first cell is not in the first column.
      const heads = all("tr", box).filter(row => row.cells.length && left(row.cells[0]) < left(row) + 2).map(row => row.cells[0]);
      if (heads.every(head => head.offsetWidth < 0.55 * box.clientWidth)) heads.forEach(head => head.classList.add("head"));
    }
  }
}

function reveal() {
  const target = location.hash && document.getElementById(decodeURIComponent(location.hash.slice(1)));
  for (let fold = target; fold; fold = fold.parentElement) if (fold.tagName === "DETAILS") fold.open = true;
  if (target) target.scrollIntoView();
}

function arrange() {
  fitTables(false);
  markScrolling();
}
addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  arrange();
  reveal();
  let width = innerWidth;
  addEventListener("resize", () => width !== (width = innerWidth) && arrange());
  addEventListener("toggle", event => event.target.matches(".fold, .solution") && arrange(), true);
  document.body.dataset.ready = "yes";
});
addEventListener("hashchange", reveal);
addEventListener("beforeprint", () => fitTables(true));
addEventListener("afterprint", arrange);
