// The commands name the folder in which this page lies now, so that those of a copy leave the original alone.
if (location.protocol === "file:") {
  const path = decodeURIComponent(new URL(".", location).pathname).slice(0, -1);
  const isOnWindows = /^\/[A-Za-z]:/.test(path);
  const quoted = /^[\w@%+=:,./-]+$/.test(path) ? path : `'${path.replaceAll("'", `'"'"'`)}'`;
  const folder = isOnWindows ? `"${path.slice(1)}"` : quoted;
  const inFolder = (command) => command.replace("gafade choose . ", () => `gafade choose ${folder} `);
  for (const command of document.querySelectorAll(".command")) command.textContent = inFolder(command.textContent);
  for (const front of document.querySelectorAll(".gafade-front")) {
    front.content = JSON.parse(front.dataset.front);
    for (const row of front.content.rows) row.command = inFolder(row.command);
  }
}
