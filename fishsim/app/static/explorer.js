// Sends the visitor's requests to the server, and puts its answers on the page.
(() => {
  const all = (selector, root = document) => [...root.querySelectorAll(selector)];
  const byId = (id) => document.getElementById(id);
  const controls = () => all("#panel .control");
  const openTab = () => document.querySelector("[data-pane]:not([hidden])").dataset.pane;
  let connected;
  const connection = new Promise((resolve) => (connected = resolve));
  $(document).one("shiny:sessioninitialized", connected);

  async function ask(action, given = {}) {
    const request = { action, tab: openTab(), ...given };
    document.body.classList.add("busy");
    await connection;
    Shiny.setInputValue("request", request, { priority: "event" });
  }

  function showTab(name) {
    for (const pane of all("[data-pane]")) pane.hidden = pane.dataset.pane !== name;
    for (const tab of all("[data-tab]")) tab.ariaSelected = tab.dataset.tab === name;
  }

  // Controls.

  function sendControls() {
    const texts = {};
    for (const control of controls()) {
      const entry = control.querySelector(".entry");
      const moved = entry.value !== entry.dataset.given;
      control.classList.toggle("moved", moved);
      if (moved) texts[control.dataset.name] = entry.value;
    }
    ask("edit", { edition: Number(byId("panel").dataset.edition), texts });
  }

  function change(control, target) {
    if (target.type === "checkbox") {
      control.querySelector(".entry").value = all(":checked", control).map((tick) => tick.value).join(" ");
    }
    for (const other of control.dataset.name === "rule" ? all("#panel [data-rules]") : []) {
      other.hidden = !other.dataset.rules.split(" ").includes(target.value);
    }
    sendControls();
  }

  // Only the server reads what is typed, so the sliders follow its values.
  function answerControls(refusals, texts) {
    for (const control of controls()) {
      const { name } = control.dataset;
      const slider = control.querySelector("[type=range]");
      control.querySelector(".message").textContent = refusals[name] ?? "";
      control.querySelector(".entry").classList.toggle("is-invalid", name in refusals);
      if (slider && !slider.matches(":active")) slider.value = texts[name] || slider.dataset.rest;
    }
  }

  // Forms.

  function submit(form) {
    const waits = form.classList.contains("uploading");
    form.classList.toggle("wanted", waits);
    if (waits) return;
    byId(`${form.dataset.form}_message`).textContent = "";
    const texts = Object.fromEntries(all("[name]:not([type=file])", form).map((one) => [one.name, one.value]));
    const left_out = all(".files :not(:checked)[value]", form).map((tick) => tick.value);
    ask(form.dataset.submit, { form: form.dataset.form, texts, ...(left_out.length && { left_out }) });
  }

  // Bring out the fields that a message names, and the files that it may be about.
  function pointToFields(message) {
    const form = message.closest("form");
    const text = message.textContent;
    for (const field of form ? all(".field", form) : []) {
      const label = field.firstElementChild.textContent;
      field.classList.toggle("named", text.includes(`“${label}”`) || text.includes(`“${label}:`));
    }
    for (const shown of form && text ? all(".named, .files", form) : []) shown.closest("details").open = true;
    if (text) message.scrollIntoView({ block: "nearest" });
  }

  // The form waits for its upload. The server refuses a large one too, but only once it has been sent.
  function beginUpload(event, files) {
    const box = event.target.closest?.(".upload");
    if (!box || !files?.length) return;
    box.closest("form").classList.add("uploading");
    if ([...files].reduce((sum, file) => sum + file.size, 0) > Number(box.dataset.most)) {
      event.preventDefault();
      event.stopPropagation();
      for (const input of all("input", box)) input.value = "";
      ask("too_large", { form: box.closest("form").dataset.form });
    }
  }

  // Files.

  const address = (text, type) => URL.createObjectURL(new Blob([text], { type }));

  function showReport(html) {
    for (const old of all("#report iframe")) URL.revokeObjectURL(old.src);
    const frame = Object.assign(document.createElement("iframe"), { title: "Report" });
    frame.sandbox = "allow-same-origin allow-downloads";
    if (html) frame.src = address(html, "text/html");
    byId("report").replaceChildren(...(html ? [frame] : []));
  }

  function save(name, text) {
    const href = address(text, "application/octet-stream");
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }

  // Events.

  document.addEventListener("click", ({ target }) => {
    const { tab, action, name } = target.dataset;
    if (tab) showTab(tab);
    if (tab || action) ask(action ?? "show", { name, form: target.closest("[data-form]")?.dataset.form });
    if (target.id === "cancel") Shiny.setInputValue("cancel", true, { priority: "event" });
  });

  document.addEventListener("input", ({ target }) => {
    if (target.type === "range") target.closest(".control").querySelector(".entry").value = target.value;
  });

  document.addEventListener("change", ({ target }) => {
    if (target.closest(".control")) change(target.closest(".control"), target);
    else if (target.id === "case") ask("case", { name: target.value });
    else if (target.closest("[data-live] .field")) submit(target.form);
  });

  document.addEventListener("submit", (event) => {
    event.preventDefault();
    submit(event.target);
  });

  document.addEventListener("change", (event) => beginUpload(event, event.target.files), { capture: true });
  document.addEventListener("drop", (event) => beginUpload(event, event.dataTransfer.files), { capture: true });

  Shiny.addCustomMessageHandler("progress", ({ share, seconds }) => {
    const [words, bar] = byId("working").children;
    words.textContent = `Working, ${Math.floor(seconds)} s`;
    if (share > 0) bar.value = share;
    else bar.removeAttribute("value");
    byId("working").hidden = seconds < 1;
  });

  Shiny.addCustomMessageHandler("news", (news) => {
    if (news.tab) showTab(news.tab);
    for (const [id, html] of Object.entries(news.parts)) {
      byId(id).innerHTML = html;
      if (byId(id).matches(".message")) pointToFields(byId(id));
    }
    if ("title" in news) {
      document.querySelector("h1").textContent = news.title;
      document.title = `${news.title} – fishsim`;
      for (const tab of all("[data-tab]")) tab.hidden = false;
    }
    if ("report" in news) showReport(news.report);
    if ("pinned" in news) byId("unpin").disabled = !news.pinned;
    if (news.refusals) answerControls(news.refusals, news.texts);
    if (news.file) save(...news.file);
    byId("working").hidden = true;
    document.body.classList.toggle("busy", news.busy);
    for (const form of all(".uploading").filter((one) => `${one.dataset.form}_files` in news.parts)) {
      form.classList.remove("uploading");
      if (news.received && form.matches("[data-live], .wanted")) submit(form);
      form.classList.remove("wanted");
    }
  });

  ask("show");
})();
