// What the students' page and the editor share: finding the caption at a time, and keeping it in view.

export function clock(seconds) {
  const [hours, minutes, rest] = [seconds / 3600, (seconds / 60) % 60, seconds % 60].map(Math.floor);
  const two = (number) => String(number).padStart(2, "0");
  return hours ? `${hours}:${two(minutes)}:${two(rest)}` : `${minutes}:${two(rest)}`;
}

// The index of the last item that has started, or -1.
export function indexAt(items, time, startOf) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (startOf(items[middle]) <= time + 0.01) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

export function markCurrent(list, item) {
  if (item?.ariaCurrent) return false;
  list.querySelector("[aria-current]")?.removeAttribute("aria-current");
  if (item) item.ariaCurrent = "true";
  return Boolean(item);
}

// Within the list only, so that the page does not move. Lines out of view have guessed heights, hence the second try.
export function reveal(list, item) {
  const scroll = () => (list.scrollTop = item.offsetTop - list.clientHeight / 3);
  scroll();
  requestAnimationFrame(scroll);
}

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}
