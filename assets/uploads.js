// Sends the files that are chosen with the controls of dashboard/app/views/own_controls.py.
function watchUploads(send) {
  // Bytes. A huge upload would break the websocket, and its beginning is enough for the server to refuse it.
  const LARGEST_UPLOAD = 1e7

  document.addEventListener("input", (event) => {
    const field = event.composedPath()[0]
    const file = field.dataset?.upload && field.files[0]
    if (!file) return
    const reader = new FileReader()
    reader.addEventListener("loadend", () => {
      // Cleared, so that the same file can be chosen again once it is mended.
      field.value = ""
      // A file that cannot be read goes as an empty one, so that the last file's results do not stay up.
      const base64 = reader.result?.split(",")[1] ?? ""
      send("upload", `${field.dataset.upload} ${base64} ${file.name}`)
    })
    reader.readAsDataURL(file.slice(0, LARGEST_UPLOAD + 1))
  })
}
