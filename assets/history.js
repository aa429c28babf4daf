// The address bar: one entry of the history for each change, and one for a whole drag or a held key.
function keepHistory(address, restore) {
  // The link of the present entry, whether the hand's present motion has made that entry, and returns not yet confirmed.
  let link = null, moving = false, entered = false, returns = 0, timer = null, downAt = null

  const begin = (event) => {
    if (event.repeat) moving = true
    else moving = entered = false
    downAt = event.type == "pointerdown" ? event : null
  }
  for (const type of ["pointerdown", "keydown", "input"]) document.addEventListener(type, begin, true)
  document.addEventListener("pointermove", (event) => {
    if (downAt && event.buttons && Math.hypot(event.x - downAt.x, event.y - downAt.y) > 1) moving = true
  }, true)

  addEventListener("popstate", () => {
    clearTimeout(timer)
    moving = entered = false
    restore(++returns, location.search.slice(1))
  })

  let confirmed = 0
  return (state) => {
    const returned = state.returns ?? 0
    if (returned != returns || (state.link == link && returned == confirmed)) return
    clearTimeout(timer)
    const replace = (query) => history.replaceState(null, "", address(query))
    if (link == null || returned != confirmed) {
      replace(state.link)
    } else if (moving && entered) {
      // Browsers refuse more than a few changes of address a second.
      timer = setTimeout(replace, 120, state.link)
    } else {
      replace(link)
      history.pushState(null, "", address(state.link))
      entered = true
    }
    link = state.link
    confirmed = returned
  }
}
