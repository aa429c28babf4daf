// Clicks and drags on the plots. A plot's name is its slot, and its tags say [zoomable, zoomed].
function watchGestures(send) {
  const DOUBLE_CLICK = 320, LEAST_DRAG = 6
  let pointer = null, drag = null, tapTimer = null

  const band = () => document.getElementById("band")

  function showBand(event) {
    if (!drag?.zoomable) return
    const {left, top, width, height} = pointer.box
    const sx = Math.max(0, Math.min(width, event.clientX - left))
    const place = {left: left + Math.min(drag.sx, sx), width: Math.abs(sx - drag.sx), top, height}
    for (const [side, pixels] of Object.entries(place)) band().style[side] = `${pixels}px`
    band().hidden = false
  }

  function endDrag() {
    drag = null
    band().hidden = true
  }

  document.addEventListener("pointerdown", (event) => {
    pointer = {finger: event.pointerType == "touch", box: event.composedPath()[0].getBoundingClientRect()}
  }, true)
  document.addEventListener("pointermove", showBand)
  document.addEventListener("pointercancel", endDrag, true)

  // Once the button has been down for 300 ms, Bokeh reports a press in place of a tap or a pan.
  return (event) => {
    const plot = event.origin, [zoomable, zoomed] = plot.tags
    const pick = () => send("pick", `${plot.name} ${event.x} ${event.y}`)
    if (event.event_name == "tap") {
      // The first half of a double click is to choose nothing.
      if (zoomed) tapTimer = setTimeout(pick, DOUBLE_CLICK)
      else pick()
    } else if (event.event_name == "doubletap") {
      clearTimeout(tapTimer)
      if (zoomed) send("unzoom", plot.name)
    } else if (event.event_name == "panstart" || event.event_name == "press") {
      drag = pointer.finger ? null : {x: event.x, sx: event.sx, sy: event.sy, zoomable}
    } else if (drag) {
      const across = Math.abs(event.sx - drag.sx)
      const hasMoved = Math.hypot(across, event.sy - drag.sy) >= LEAST_DRAG
      if (zoomable && across >= LEAST_DRAG) send("zoom", `${plot.name} ${drag.x} ${event.x}`)
      else if (event.event_name == "pressup" && !hasMoved) pick()
      endDrag()
    }
  }
}
