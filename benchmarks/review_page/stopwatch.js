// Times from a key press, or from the page's opening, to the frame that shows the outcome.
// Chromium reports when a marked text reaches the screen, so rasterising and compositing count.

window.presentedWhen = (isReady) =>
  new Promise((resolve) => {
    const marker = document.createElement("div");
    marker.textContent = ".";
    marker.style.cssText = "position: fixed; top: 0; left: 0; z-index: 9";
    marker.setAttribute("elementtiming", "outcome");
    const timing = new PerformanceObserver((entries) => {
      timing.disconnect();
      marker.remove();
      resolve(entries.getEntries()[0].renderTime);
    });
    timing.observe({ type: "element" });
    const changes = new MutationObserver(() => {
      if (!isReady()) return;
      changes.disconnect();
      document.body.append(marker);
    });
    changes.observe(document, { subtree: true, childList: true, attributes: true });
  });

window.timeNextKey = (isReady) => {
  let pressed;
  addEventListener("keydown", (event) => (pressed = event.timeStamp), { once: true, capture: true });
  window.outcome = presentedWhen(() => pressed && isReady()).then((time) => time - pressed);
};

window.flagOnView = () =>
  document.querySelector("[aria-label=References] canvas[data-visible=true]") &&
  document.querySelector("[data-sequence]")?.dataset.sequence;

window.timeNextFlag = () => {
  const before = flagOnView();
  timeNextKey(() => flagOnView() && flagOnView() !== before);
};

// React sets a select's value as a property, which no observer sees, but a canvas is resized
// whenever it is redrawn.
window.timeSetting = () => {
  const values = () => [...document.querySelectorAll("select")].map(({ value }) => value).join();
  const before = values();
  timeNextKey(() => values() !== before);
};

window.firstFlag = presentedWhen(flagOnView);
