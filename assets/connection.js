// The alerts about the connection to the server. `ended` is called when it has gone for good.
function watchConnection(ended) {
  const byId = (id) => document.getElementById(id)

  function end(alert) {
    byId(alert).hidden = false
    byId("waiting").hidden = true
    ended()
  }

  function refused() {
    byId("origin").textContent = location.host
    end("refused")
  }

  const lost = () => end("lost")

  watchSocket({refused, expired: lost})
  return {lost}
}
