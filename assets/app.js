// The browser's end of dashboard/app/views/visit.py: header, notices and downloads.
const av18 = (() => {
  const byId = (id) => document.getElementById(id)
  const STAGES = [0, 1, 2, 3]
  let state = {}, bridge = null, disconnected = false
  let slowTimer = null, slow = false, labelTimer = null, openMenu = null, answerToShow = false

  const send = (kind, argument = "") => bridge?.send_msg({kind, argument})
  const address = (link) => new URL(`?${link}`, document.baseURI).href
  const record = keepHistory(
    address,
    (count, link) => bridge && !disconnected ? send("return", `${count} ${link}`) : location.reload(),
    (link) => send("before_lesson", link),
  )

  function showProgress() {
    for (const stage of STAGES) {
      const stale = disconnected || ((slow || state.problem) && stage >= (state.stale ?? Infinity))
      byId("frame").style.setProperty(`--fresh-${stage}`, stale ? 0.35 : 1)
    }
    const text = disconnected ? "" : state.task || (slow ? state.progress || "Computing…" : "")
    byId("progress").hidden = !text
    byId("progress").textContent = text
  }

  function show(next) {
    const previous = state
    state = next
    record(state)
    if (previous.place && previous.place != state.place) scrollTo(0, 0)
    markOpenPage(state.page)
    byId("frame").classList.toggle("projection", state.projection)
    byId("frame").classList.toggle("teaching", state.teaching)
    byId("frame").classList.toggle("no-sidebar", !state.sidebar)
    for (const opening of document.querySelectorAll(".opening")) opening.hidden = opening.dataset.opening != state.page
    byId("waiting").hidden = !state.waiting
    byId("content").classList.toggle("suggests", state.suggests)
    byId("for-print").textContent = state.for_print
    answerToShow = state.teaching && state.revealed && (answerToShow || (previous.place == state.place && !previous.revealed))
    if (answerToShow && !state.busy) {
      answerToShow = false
      showAnswer()
    }
    byId("reset").hidden = !state.changed
    if (previous.page == state.page) followFolds(previous.open, state.open)
    byId("projection").ariaPressed = state.projection
    byId("pin").ariaPressed = state.pinned
    for (const kind of ["notices", "failures"]) {
      const texts = state[kind] ?? []
      byId(kind).hidden = !texts.length
      if (String(texts) != String(previous[kind] ?? [])) {
        byId(kind).firstChild.replaceChildren(...texts.map((textContent) => Object.assign(document.createElement("p"), {textContent})))
      }
    }
    byId("problem").hidden = !state.problem
    byId("problem").textContent = state.problem ? `This view could not be computed: ${state.problem}` : ""
    if (!state.busy) {
      clearTimeout(slowTimer)
      slowTimer = null
      slow = false
    } else {
      slowTimer ??= setTimeout(() => { slow = true; showProgress() }, 250)
    }
    document.body.dataset.busy = Boolean(state.busy || state.task)
    showProgress()
    clearTimeout(labelTimer)
    labelTimer = setTimeout(() => {
      labelWidgets()
      keepFocus()
    }, 300)
  }

  const filePieces = []
  const receivers = {
    pong: () => connection.answered(),
    link: (link) => awaitingLink.shift()(link && address(link)),
    piece: (piece) => filePieces.push(piece),
    save: (name) => save(name, filePieces.splice(0)),
  }

  function save(name, pieces) {
    const href = URL.createObjectURL(new Blob(pieces))
    Object.assign(document.createElement("a"), {href, download: name}).click()
    setTimeout(() => URL.revokeObjectURL(href), 60000)
  }

  // The server is asked, because it may not yet have answered what was typed just before the click.
  const awaitingLink = []
  function presentAddress() {
    const isAnswering = bridge && !disconnected && byId("stalled").hidden
    if (!isAnswering) return Promise.resolve(location.href)
    send("copy")
    return new Promise((resolve) => awaitingLink.push(resolve))
  }

  async function copyLink(button) {
    const isCopied = await copyWhenKnown(presentAddress())
    button.textContent = isCopied ? "Copied ✓" : "Not copied"
    setTimeout(() => { button.textContent = "Copy link" }, 1500)
  }

  let foldTimer = null

  // Bring what a fold has opened into view.
  function followFolds(before, now) {
    const name = now.find((one) => !before.includes(one))
    if (!name) return
    clearTimeout(foldTimer)
    foldTimer = setTimeout(() => {
      const button = find(`[data-fold=${name}]`)
      if (button?.getBoundingClientRect().top > 0.6 * innerHeight) {
        const isInSidebar = button == find(`[data-fold=${name}]`, byId("side"))
        if (isInSidebar) centreWithin(byId("side"), button)
        else button.scrollIntoView({block: "center", behavior: "smooth"})
      }
    }, 350)
  }

  function toggleSettings(button) {
    const open = button.ariaExpanded = byId("frame").classList.toggle("settings-open")
    // On a phone they cover the foot of the screen, and what they change is to be seen above them.
    const plot = open && getComputedStyle(byId("side")).position == "fixed" && find(".drawn", byId("content"))
    if (plot && plot.getBoundingClientRect().top > 0) plot.scrollIntoView()
  }

  const buttons = {
    skip: () => byId("content").focus(),
    copy: copyLink,
    reload: () => location.reload(),
    "reload-stalled": () => location.reload(),
    reset: () => send("reset"),
    pin: () => send("pin"),
    dismiss: () => send("dismiss"),
    projection: () => send("set", `projection=${!state.projection}`),
    settings: toggleSettings,
  }

  document.addEventListener("click", (event) => {
    const target = event.composedPath().find((node) => node.matches?.("button, a, summary"))
    const menu = target?.matches(".downloads > summary") ? target.parentElement : null
    if (openMenu && openMenu != menu) openMenu.open = false
    openMenu = menu
    if (!target) return
    if (target.dataset.page && bridge && !disconnected && !(event.ctrlKey || event.metaKey || event.shiftKey)) {
      event.preventDefault()
      if (target.id == "first-lesson") send("first_lesson")
      else send("set", `page=${target.dataset.page}`)
    }
    for (const kind of ["set", "download", "lesson", "unzoom", "fold"]) if (kind in target.dataset) send(kind, target.dataset[kind])
    buttons[target.id]?.(target)
  })

  document.addEventListener("keydown", (event) => { if (event.key == "Escape" && openMenu) openMenu.open = false })

  function ping() {
    send("ping")
    return Boolean(bridge)
  }

  const connection = watchConnection(ping, () => {
    disconnected = true
    showProgress()
  })

  const keepFocus = watchFocus()
  const isChoosingPage = watchPageMenus()
  watchUploads(send)
  watchClicker(() => state.teaching, isChoosingPage, (way) => send("clicker", way))

  return {
    gesture: watchGestures(send),
    state: () => state,
    connect(model) {
      bridge = model
      bridge.on("state", () => show(bridge.state))
      bridge.on("msg:custom", ({kind, argument}) => receivers[kind](argument))
      show(bridge.state)
    },
    lost: connection.lost,
  }
})()
