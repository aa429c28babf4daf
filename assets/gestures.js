// Clicks and drags on the plots. A plot's name is its slot, and its tags say [zoomable, zoomed].
function watchGestures(send) {
  const DOUBLE_CLICK = 320, LEAST_DRAG = 6
  let pointer = null, drag = null, tapTimer = null

  const band = () => document.getElementById("band")
  document.addEventListener("pointerdown", (event) => {
    pointer = {finger: event.pointerType == "touch", box: event.composedPath()[0].getBoundingClientRect()}
  }, true)
  document.addEventListener("pointercancel", () => { drag = null; band().hidden = true }, true)

  return (event) => {
    const plot = event.origin, [zoomable, zoomed] = plot.tags
    if (event.event_name == "tap") {
      const pick = () => send("pick", `${plot.name} ${event.x} ${event.y}`)
      // The first half of a double click is to choose nothing.
      if (zoomed) tapTimer = setTimeout(pick, DOUBLE_CLICK)
      else pick()
    } else if (event.event_name == "doubletap") {
      clearTimeout(tapTimer)
      if (zoomed) send("unzoom", plot.name)
    } else if (event.event_name == "panstart") {
      drag = zoomable && !pointer.finger ? {x: event.x, sx: event.sx} : null
    } else if (drag && event.event_name == "pan") {
      const {left, top, width, height} = pointer.box, sx = Math.max(0, Math.min(width, event.sx))
      const place = {left: left + Math.min(drag.sx, sx), width: Math.abs(sx - drag.sx), top, height}
      for (const [side, pixels] of Object.entries(place)) band().style[side] = `${pixels}px`
      band().hidden = false
    } else if (drag) {
      if (Math.abs(event.sx - drag.sx) >= LEAST_DRAG) send("zoom", `${plot.name} ${drag.x} ${event.x}`)
      drag = null
      band().hidden = true
    }
  }
}
