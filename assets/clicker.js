// A presenter's keys, while a lesson is open.
function watchClicker(teaching, isChoosingPage, go) {
  const PAGE_KEYS = {PageDown: "on", PageUp: "back"}
  const ARROWS = {ArrowRight: "on", ArrowDown: "on", ArrowLeft: "back", ArrowUp: "back"}

  function canScroll(key) {
    const below = document.documentElement.scrollHeight - innerHeight - scrollY
    return (key == "ArrowDown" && below > 1) || (key == "ArrowUp" && scrollY > 0)
  }

  // On the way down, since a slider that has the focus would take PageDown for itself.
  document.addEventListener("keydown", (event) => {
    if (!teaching() || event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return
    const inControl = event.composedPath()[0].matches("input:not([type=checkbox]), select, textarea, [role=slider], [role=region]")
    const busy = inControl || isChoosingPage()
    const way = PAGE_KEYS[event.key] ?? (busy || canScroll(event.key) ? null : ARROWS[event.key])
    if (!way) return
    event.preventDefault()
    event.stopPropagation()
    if (!event.repeat) go(way)
  }, true)
}
