// The alerts about the connection to the server.
// `ping` asks the server for an answer, and returns whether it could. `ended` is called when the connection has gone for good.
function watchConnection(ping, ended) {
  // Milliseconds from an input to the ping, which thus travels behind whatever the input sends.
  const PING_DELAY = 1000
  // Milliseconds of silence that count as a stall, while a ping is unanswered.
  const LONGEST_SILENCE = 8000
  // Bytes per millisecond. A browser does not say how far an upload has come, so it gets the time that this speed needs.
  const SLOWEST_UPLOAD = 20

  const byId = (id) => document.getElementById(id)
  // For each unanswered ping, the bytes of the files that travel ahead of it.
  const unanswered = []
  let bytesSinceLastPing = 0
  let pingTimer = null
  let stallTimer = null
  let hasEnded = false

  function awaitAnswer() {
    clearTimeout(stallTimer)
    if (!unanswered.length) return
    const patience = LONGEST_SILENCE + unanswered[0] / SLOWEST_UPLOAD
    stallTimer = setTimeout(() => { byId("stalled").hidden = hasEnded }, patience)
  }

  function ask() {
    pingTimer = null
    if (hasEnded || !ping()) return
    unanswered.push(bytesSinceLastPing)
    bytesSinceLastPing = 0
    if (unanswered.length == 1) awaitAnswer()
  }

  function noteInput(event) {
    const file = event.type == "input" && event.composedPath()[0].files?.[0]
    if (file) {
      bytesSinceLastPing += file.size
      // A ping that is nearly due would overtake the file, which has yet to be read.
      clearTimeout(pingTimer)
      pingTimer = null
    }
    pingTimer ??= setTimeout(ask, PING_DELAY)
  }

  function heard() {
    byId("stalled").hidden = true
    awaitAnswer()
  }

  function answered() {
    unanswered.shift()
    awaitAnswer()
  }

  function end(alert) {
    hasEnded = true
    byId(alert).hidden = false
    byId("stalled").hidden = true
    byId("waiting").hidden = true
    ended()
  }

  function refused() {
    byId("origin").textContent = location.host
    end("refused")
  }

  const lost = () => end("lost")

  for (const type of ["pointerdown", "pointerup", "click", "keydown", "input"]) document.addEventListener(type, noteInput, true)
  addEventListener("popstate", noteInput)
  watchSocket({heard, refused, expired: lost})
  return {answered, lost}
}
