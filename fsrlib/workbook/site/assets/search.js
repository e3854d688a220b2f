// Search in the browser, over the places that the build listed. Nothing is fetched, so it works from file://.
const SHOWN = 40;
const SPELLINGS = {
  fig: "figure", figs: "figure", figures: "figure", tables: "table",
  eq: "equation", eqs: "equation", eqn: "equation", equations: "equation", spectra: "spectrum",
};
const WEIGHTS = {term: 2, text: 1, figure: 0.9, table: 0.8, equation: 0.7, panel: 0.7, manual: 0.6};

// A number such as 5.3 or F.12 stays whole.
const WORD = /(?:\b[A-Za-z]\.)?\d+(?:\.\d+)*[a-z]?(?![\p{L}\d])|[\p{L}\p{M}\d]+/gu;
const tokenize = text => text.match(WORD) ?? [];
function processTerm(word) {
  const plain = word.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  return Object.hasOwn(SPELLINGS, plain) ? SPELLINGS[plain] : plain;
}

const places = window.FSR_PLACES.map(([address, title, where, kind, text], id) => ({id, address, title, where, kind, text}));
const index = new MiniSearch({fields: ["title", "text", "where"], tokenize, processTerm});
index.addAll(places);

function find(query) {
  const options = {
    combineWith: "AND",
    boost: {title: 4, where: 0.3},
    prefix: term => term.length > 2 && !/\d/.test(term),
    boostDocument: id => WEIGHTS[places[id].kind],
  };
  let hits = index.search(query, options);
  if (!hits.length) hits = index.search(query, {...options, fuzzy: term => (/\d/.test(term) ? false : 0.25)});
  // What bears the number comes before what mentions it, and 5.3 finds 5.3a.
  const words = tokenize(query).map(processTerm);
  const numbered = places.filter(place => {
    const [kind, number] = tokenize(place.title).map(processTerm);
    if (!["figure", "table", "equation"].includes(place.kind) || !number) return false;
    const own = [kind, number, number.replace(/[a-z]$/, "")];
    const where = tokenize(place.where).map(processTerm);
    return own.slice(1).some(word => words.includes(word)) && words.every(word => own.includes(word) || where.includes(word));
  });
  // So does a title that is the very words sought, such as a function's name.
  const named = places.filter(place => words.length && tokenize(place.title).map(processTerm).join() === words.join());
  const leading = [...new Set([...numbered, ...named])];
  const others = hits.filter(hit => !leading.includes(places[hit.id]));
  return [...leading.map(place => [place, []]), ...others.map(hit => [places[hit.id], hit.terms])];
}

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), {className});
  made.append(...children);
  return made;
}

// The stretch of text that holds the most of the words sought, with those marked.
function excerpt(text, terms) {
  const found = [...text.matchAll(WORD)].filter(word => terms.includes(processTerm(word[0])));
  const near = first => new Set(found.filter(w => w.index >= first.index && w.index < first.index + 120).map(w => processTerm(w[0]))).size;
  const best = found.slice(0, 60).reduce((a, b) => (a && near(a) >= near(b) ? a : b), null);
  let at = best && best.index > 80 ? text.indexOf(" ", best.index - 80) + 1 : 0;
  if (best && at > best.index) at = best.index;
  const end = at + 240, parts = [at ? "… " : ""];
  for (const word of found.filter(word => word.index >= at && word.index < end)) {
    parts.push(text.slice(at, word.index), element("mark", "", word[0]));
    at = word.index + word[0].length;
  }
  return [...parts, text.slice(at, end), end < text.length ? " …" : ""];
}

const box = document.querySelector(".search input");
function show() {
  const query = box.value.trim(), results = find(query);
  const count = results.length > SHOWN ? `The best ${SHOWN} of ${results.length} places.` : `${results.length} found.`;
  document.querySelector("#count").textContent = query
    ? results.length ? count : "Nothing holds all of these words."
    : "Text, captions, terms and the manual. Add an author to choose a report: Igusa Figure 5.3.";
  document.querySelector(".results").replaceChildren(...results.slice(0, SHOWN).map(([place, terms]) => element(
    "li", "",
    Object.assign(element("a", "", place.title), {href: place.address}),
    element("p", "where", place.where),
    element("p", "", ...excerpt(place.text, terms)),
  )));
}
box.value = new URLSearchParams(location.search).get("q") ?? "";
box.oninput = () => {
  show();
  history.replaceState(null, "", `?q=${encodeURIComponent(box.value)}`);
};
box.form.onsubmit = event => event.preventDefault();
box.focus();
show();
