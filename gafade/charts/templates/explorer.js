// One set of listeners serves every front on the page. Text from the data reaches it through textContent only.
window.gafadeFronts ??= (() => {
  const [NEAR, SAME_PLACE, ON_MARK] = [30, 1.5, 7];
  const STEPS = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1, Home: -Infinity, End: Infinity };
  const points = (front) => [...front.querySelectorAll(".point")];

  function show(front, number) {
    if (front.shown === number) return;
    const { rows, names } = (front.content ??= JSON.parse(front.dataset.front));
    const row = rows[(front.shown = number)];
    for (const part of ["title", "details", "command"]) front.querySelector(`.${part}`).textContent = row[part];
    const items = row.features.map((at) => Object.assign(document.createElement("li"), { textContent: names[at] }));
    front.querySelector(".features").replaceChildren(...items);
    front.querySelector(".size").textContent = row.size;
    points(front).forEach((point, at) => point.classList.toggle("shown", at === number));
  }

  function pick(front, number) {
    front.dataset.picked = number;
    points(front).forEach((point, at) => (point.tabIndex = at === number ? 0 : -1));
    points(front)[number].focus({ preventScroll: true });
    show(front, number);
  }

  // Rows crowd together, so the pointer takes the nearest. The chosen row's mark covers those under it.
  // Clicking again goes on to others in the same place.
  function nearest(front, event, goesOn) {
    const distances = points(front).map((point) => {
      const box = point.getBoundingClientRect();
      return Math.hypot(box.left + box.width / 2 - event.clientX, box.top + box.height / 2 - event.clientY);
    });
    const [least, picked] = [Math.min(...distances), Number(front.dataset.picked)];
    front.querySelector(".picture").classList.toggle("near", least < NEAR);
    if (least >= NEAR) return picked;
    const chosen = Number(front.dataset.chosen);
    const isOnMark = distances[chosen] < ON_MARK;
    const alike = [...distances.keys()].filter((at) => distances[at] < (isOnMark ? ON_MARK : least + SAME_PLACE));
    if (goesOn && alike.includes(picked)) return alike.find((at) => at > picked) ?? alike[0];
    return isOnMark ? chosen : distances.indexOf(least);
  }

  function on(kind, handle) {
    const listen = (event) => {
      const picture = event.target.closest?.(".gafade-front .picture");
      if (picture) handle(picture.parentElement, event);
    };
    window.addEventListener(kind, listen, true); // Before a notebook takes the keys for itself.
  }

  on("mousemove", (front, event) => show(front, nearest(front, event)));
  on("mouseout", (front) => show(front, Number(front.dataset.picked)));
  on("mousedown", (_, event) => event.preventDefault()); // The row on top need not be the nearest, so it gets no focus.
  on("click", (front, event) => {
    pick(front, event.detail ? nearest(front, event, front.shown === +front.dataset.picked) : +event.target.dataset.row);
  });
  on("focusin", (front, event) => pick(front, Number(event.target.dataset.row)));
  on("keydown", (front, event) => {
    if (!(event.key in STEPS)) return;
    pick(front, Math.min(Math.max(Number(front.dataset.picked) + STEPS[event.key], 0), points(front).length - 1));
    event.preventDefault();
    event.stopPropagation();
  });
  window.addEventListener("click", async (event) => {
    const button = event.target.closest?.(".gafade-command button");
    if (!button) return;
    const command = button.previousElementSibling;
    window.getSelection().selectAllChildren(command);
    await navigator.clipboard.writeText(command.textContent);
    button.textContent = "Copied";
    setTimeout(() => (button.textContent = "Copy"), 1500);
  });
  return true;
})();
