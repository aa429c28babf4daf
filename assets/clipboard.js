// Copy a text that is still to come. The promise gives null if there is none. Resolves to whether it was copied.
async function copyWhenKnown(promisedText) {
  const content = promisedText.then((text) => text == null ? Promise.reject() : new Blob([text], {type: "text/plain"}))
  content.catch(() => {})
  try {
    // Safari lets only the click itself write to the clipboard, so it gets the promise.
    await navigator.clipboard.write([new ClipboardItem({"text/plain": content})])
    return true
  } catch {
    // There is no clipboard interface on a plain http address, as in a classroom.
    const text = await promisedText
    return text != null && copyFromAField(text)
  }
}

function copyFromAField(text) {
  const focused = document.activeElement
  const field = document.createElement("textarea")
  field.value = text
  document.body.append(field)
  field.select()
  const isCopied = document.execCommand("copy")
  field.remove()
  focused?.focus()
  return isCopied
}
