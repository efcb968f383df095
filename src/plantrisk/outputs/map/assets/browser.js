// The browser's and Leaflet's globals. The linter takes any other unknown name for a mistake.

export const {
  CSS,
  DOMParser,
  L,
  OffscreenCanvas,
  Path2D,
  ResizeObserver,
  document,
  getComputedStyle,
  history,
  requestAnimationFrame,
} = globalThis;
