"""The board: a page on which a line is balanced by hand, with the solver beside it.

`draft` is a balance as the board holds it, and `work` its history and scenarios, which are kept in a file. `judge` asks
the checker about a draft or a move, `search` asks the solver, and `views` puts their answers as the page wants them.
`session` ties these to one line's file, and `server` serves it with the modules in `page/`.
"""
