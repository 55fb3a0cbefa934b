// The selectors above the pictures.

function comparisonSelectors() {
  const offered = comparableDimensions();
  if (offered.length === 0) return [];
  const { beside } = state;
  const chosen = offered.indexOf(beside?.d) + 1;
  const which = selector("compare", "side by side", ["no", ...offered.map(nameOf)], chosen, (k) => {
    const d = offered[k - 1];
    const next = () => (state.indices[d] + 1) % result.dimensions[d].values.length;
    change({ beside: k === 0 ? null : { d, index: next() } });
  });
  if (!beside) return [which];
  const choose = (index, isSmallStep) => change({ beside: { d: beside.d, index } }, isSmallStep);
  const title = `second ${nameOf(beside.d)}`;
  return [which, selector("compare-with", title, labelsOf(beside.d), beside.index, choose)];
}

function showControls() {
  const offered = [...maps.values()].filter((map) => map.long_name);
  const { dimensions } = state.map;
  const names = dimensions.map(nameOf);
  const axisSelector = (axis, other, title) =>
    selector(`axis-${axis}`, title, names, dimensions.indexOf(state[axis]), (k) => {
      const isSwap = dimensions[k] === state[other];
      const axes = { [axis]: dimensions[k], [other]: state[isSwap ? axis : other] };
      change({ chosen: { ...axes, curves: state.curves } });
    });
  const valueSelector = (d) => {
    const name = nameOf(d);
    const choose = (index, isSmallStep) =>
      change({ indices: Object.assign([...state.indices], { [d]: index }) }, isSmallStep);
    return selector(`select-${name}`, name, labelsOf(d), state.indices[d], choose);
  };
  const mapNames = offered.map((map) => map.name);
  const views = ["map", `curves against ${nameOf(state.x)}`];
  const chooseView = (k) => change({ chosen: { ...state.chosen, curves: k === 1 } });
  updateChildren(byId("controls"), [
    selector("measure", "measure", mapNames, offered.indexOf(state.map), (k) =>
      change({ map: offered[k], chosen: axesFor(offered[k]) }),
    ),
    ...fixedDimensions().map(valueSelector),
    axisSelector("x", "y", "across"),
    axisSelector("y", "x", state.curves ? "a curve for each" : "upward"),
    selector("view", "show", views, Number(state.curves), chooseView),
    ...comparisonSelectors(),
  ]);
}
