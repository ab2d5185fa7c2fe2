// On the lecturer's page, the transcript follows the player, a click on a line seeks, and “Correct” opens the editor there.

import { indexAt, markCurrent, reveal } from "./timed.js";

const player = () => document.getElementById("player");

function highlight() {
  const list = document.querySelector(".transcript");
  const line = list?.children[indexAt(list.children, player().currentTime, (item) => +item.dataset.start)];
  if (list && markCurrent(list, line) && !list.matches(":hover")) reveal(list, line);
}

document.addEventListener("timeupdate", highlight, true);
document.addEventListener("click", (event) => {
  const line = event.target.closest(".transcript li");
  if (!line || event.target.closest("form")) return;
  event.preventDefault();
  if (event.target.closest(".edit")) return location.assign(`${document.getElementById("open-editor").href}#${line.id}`);
  if (!player()) return;
  player().currentTime = line.dataset.start;
  player().play().catch(() => {});
});
