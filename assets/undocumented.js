// All that the page's script takes from BokehJS beyond what it documents; see dashboard/app/views/undocumented.py.

// Bokeh gives its sliders and radio groups no names for screen readers. Widgets get those in their tags.
function labelWidgets() {
  for (const view of Bokeh.index.all_views()) {
    const name = view.model.tags?.[0], root = view.shadow_el
    if (typeof name != "string" || !root) continue
    const handles = root.querySelectorAll(".noUi-handle")
    handles.forEach((handle, i) => handle.setAttribute("aria-label", name + (handles.length > 1 ? [", from", ", to"][i] : "")))
    if (root.querySelector("input[type=radio]")) {
      view.el.setAttribute("role", "radiogroup")
      view.el.setAttribute("aria-label", name)
    }
  }
}

// Bokeh has no event for a first connection that fails, or for any sign of life from the server, so its socket is watched.
// A proxy or a wrong origin keeps the socket from opening. With an expired token it opens, and is closed in silence.
function watchSocket({heard, refused, expired}) {
  window.WebSocket = class extends WebSocket {
    constructor(...parameters) {
      super(...parameters)
      let whenClosed = refused
      this.addEventListener("open", () => { whenClosed = expired })
      this.addEventListener("message", () => {
        whenClosed = null
        heard()
      })
      this.addEventListener("close", () => whenClosed?.())
    }
  }
}

// Bokeh measures its texts on a canvas outside the document, where Safari takes a rem for 10 pixels.
// So every canvas gets its font's size in pixels.
const canvasFont = Object.getOwnPropertyDescriptor(CanvasRenderingContext2D.prototype, "font")
const pixelsInARem = parseFloat(getComputedStyle(document.documentElement).fontSize)
Object.defineProperty(CanvasRenderingContext2D.prototype, "font", {
  ...canvasFont,
  set(font) { canvasFont.set.call(this, font.replace(/[\d.]+rem/, (size) => `${parseFloat(size) * pixelsInARem}px`)) },
})
