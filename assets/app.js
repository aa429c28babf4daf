// The browser's end of dashboard/views/bridge.py: header, notices, address bar and downloads.
const av18 = (() => {
  const byId = (id) => document.getElementById(id)
  const STAGES = [0, 1, 2, 3]
  const LARGEST_UPLOAD = 1e6
  let state = {}, inbox = null, sent = 0, disconnected = false
  let slowTimer = null, slow = false, linkTimer = null, labelTimer = null

  const send = (kind, argument = "") => { if (inbox) inbox.tags = [++sent, kind, argument] }
  const address = () => new URL(`?${state.link}`, document.baseURI).href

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
    if (state.link != previous.link) {
      clearTimeout(linkTimer)
      if (previous.page && previous.page != state.page) {
        history.replaceState(null, "", `?${previous.link}`)
        history.pushState(null, "", address())
        scrollTo(0, 0)
      } else {
        // Browsers refuse more than a few changes of address a second.
        linkTimer = setTimeout(() => history.replaceState(null, "", address()), previous.link ? 120 : 0)
      }
    }
    for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.dataset.page == state.page ? "page" : null
    byId("frame").classList.toggle("projection", state.projection)
    byId("frame").classList.toggle("no-sidebar", !state.sidebar)
    byId("projection").ariaPressed = state.projection
    for (const kind of ["notices", "failures"]) {
      const texts = state[kind] ?? []
      byId(kind).hidden = !texts.length
      if (String(texts) != String(previous[kind] ?? [])) {
        byId(kind).firstChild.replaceChildren(...texts.map((textContent) => Object.assign(document.createElement("p"), {textContent})))
      }
    }
    byId("problem").hidden = !state.problem
    byId("problem").textContent = state.problem ? `Not shown: ${state.problem}` : ""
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
    labelTimer = setTimeout(labelWidgets, 400)
  }

  function save(source) {
    if (!source.data.bytes.length) return
    const href = URL.createObjectURL(new Blob([source.data.bytes]))
    Object.assign(document.createElement("a"), {href, download: source.tags[0]}).click()
    setTimeout(() => URL.revokeObjectURL(href), 60000)
    send("saved")
  }

  async function copyLink(button) {
    const text = state.link ? address() : location.href
    try {
      await navigator.clipboard.writeText(text)
    } catch {
      // There is no clipboard interface on a plain http address, as in a classroom.
      const field = document.body.appendChild(Object.assign(document.createElement("textarea"), {value: text}))
      field.select()
      document.execCommand("copy")
      field.remove()
      button.focus()
    }
    button.textContent = "Copied ✓"
    setTimeout(() => { button.textContent = "Copy link" }, 1500)
  }

  const buttons = {
    skip: () => byId("content").focus(),
    copy: copyLink,
    reload: () => location.reload(),
    reset: () => send("reset"),
    dismiss: () => send("dismiss"),
    projection: () => send("set", `projection=${!state.projection}`),
    settings: (button) => { button.ariaExpanded = byId("frame").classList.toggle("settings-open") },
  }

  document.addEventListener("click", (event) => {
    const target = event.composedPath().find((node) => node.matches?.("button, a"))
    if (!target) return
    if (target.dataset.page && inbox && !disconnected && !(event.ctrlKey || event.metaKey || event.shiftKey)) {
      event.preventDefault()
      send("set", `page=${target.dataset.page}`)
    }
    for (const kind of ["set", "download", "lesson"]) if (kind in target.dataset) send(kind, target.dataset[kind])
    buttons[target.id]?.(target)
  })

  // A huge upload would break the websocket. Its first megabyte is enough for the server to refuse it.
  document.addEventListener("input", (event) => {
    const input = event.composedPath()[0], file = input.files?.[0]
    if (file?.size > LARGEST_UPLOAD) {
      const transfer = new DataTransfer()
      transfer.items.add(new File([file.slice(0, LARGEST_UPLOAD + 1)], file.name))
      input.files = transfer.files
    }
  }, true)

  whenRefused(() => {
    disconnected = true
    byId("origin").textContent = location.host
    byId("refused").hidden = false
    showProgress()
  })

  addEventListener("popstate", () => location.reload())

  return {
    show,
    save,
    state: () => state,
    connect(outbox, model) {
      inbox = model
      show(outbox.tags[0])
    },
    lost() {
      disconnected = true
      byId("lost").hidden = false
      showProgress()
    },
  }
})()
