// Brings the page to life.

function nameLink(player, place) {
  const { name } = player.episodes[place];
  return element("a", { href: addressOf({ episode: name }), className: player.holds(place) ? "plays" : "" }, name);
}

function offerDownloadsAndCopies() {
  for (const button of document.querySelectorAll(".figures button")) {
    button.onclick = () => {
      const svg = new TextDecoder().decode(bytesOf(button.closest("figure").querySelector("img").src.split(",")[1]));
      download(`${button.dataset.name}.svg`, svg.replace(/<style id="dark">.*?<\/style>/, ""));
    };
  }
  for (const button of document.querySelectorAll(".command button")) {
    button.onclick = () => copy(button, button.previousElementSibling.textContent);
  }
}

async function start() {
  const data = await unpack(document.getElementById("data").textContent);
  const player = new Player(document.getElementById("player"), data);
  for (const root of document.querySelectorAll(".grid")) {
    new Grid(root, data, root.id === "episodes" ? (row) => nameLink(player, data.listed[row]) : null);
  }
  for (const link of document.querySelectorAll("nav a")) {
    link.onclick = () => document.querySelector(link.hash).setAttribute("open", "");
  }
  offerDownloadsAndCopies();
  player.follow();
}

start();
