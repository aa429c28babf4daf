"""The Panel side: widgets, pages and the shell around them.

The header, notices, address bar and downloads are plain HTML, which assets/app.js drives. It talks to the server
through `visit.Bridge`. Beside it, navigation.js works the header's menus, gestures.js turns Bokeh's pointer
events into zooms, history.js supports Back and Forward, clicker.js reads a presenter's keys, uploads.js sends files,
and connection.js notices a lost or stalled connection. Formulas are MathML, which the browser sets in a bundled font,
so nothing is fetched from outside.
"""
