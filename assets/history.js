// The address bar: one entry of the history for each change, and one for a whole drag or a held key.
function keepHistory(address, restore, remind) {
  // The latest link, and the entry for it that is still to be written.
  let link = null, pending = null, timer = null
  // Whether the hand is in the middle of one motion, and whether that has made its entry.
  let moving = false, entered = false, downAt = null
  // The steps through the history that have been sent to the server, and that it has confirmed.
  let returns = 0, confirmed = 0
  // The last link from outside a lesson. The history's entries keep it, so that it outlasts a reload.
  let beforeLesson = history.state?.beforeLesson

  function flush() {
    if (pending) history[pending.push ? "pushState" : "replaceState"]({beforeLesson}, "", address(pending.link))
    pending = null
  }

  const begin = (event) => {
    if (!event.repeat) flush()
    if (event.repeat) moving = true
    else moving = entered = false
    downAt = event.type == "pointerdown" ? event : null
  }
  for (const type of ["pointerdown", "keydown", "input"]) document.addEventListener(type, begin, true)
  document.addEventListener("pointermove", (event) => {
    if (downAt && event.buttons && Math.hypot(event.x - downAt.x, event.y - downAt.y) > 1) moving = true
  }, true)

  addEventListener("popstate", () => {
    pending = null
    moving = entered = false
    restore(++returns, location.search.slice(1))
  })

  return (state) => {
    const returned = state.returns ?? 0
    if (returned != returns || (state.link == link && returned == confirmed)) return
    if (!state.teaching) beforeLesson = state.link
    else if (link == null && beforeLesson) remind(beforeLesson)
    const own = link != null && returned == confirmed, push = own && !(moving && entered)
    if (push) flush()
    pending = {push: push || pending?.push, link: state.link}
    entered ||= push
    link = state.link
    confirmed = returned
    // Not at once: browsers refuse more than a few changes a second, and one would hold up the repaint.
    clearTimeout(timer)
    timer = setTimeout(flush, own ? 250 : 0)
  }
}
