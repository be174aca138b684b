// Saves a draft whenever a field has changed. Without this script, the buttons do the same.
const form = document.querySelector("form[data-saved]");
if (form) {
  const status = document.getElementById("draft-status");
  let queue = Promise.resolve();
  let submitting = false;

  const save = async () => {
    if (submitting) return;
    const body = new URLSearchParams(new FormData(form));
    body.set("action", "autosave");
    const saved = await fetch(location.pathname, { method: "POST", body }).then((reply) => reply.ok, () => false);
    status.textContent = saved ? form.dataset.saved : form.dataset.failed;
  };
  form.addEventListener("change", () => { queue = queue.then(save); });

  // A draft that is still on its way must not land after the answers.
  form.addEventListener("submit", (event) => {
    if (submitting) return;
    event.preventDefault();
    submitting = true;
    queue.then(() => setTimeout(() => form.requestSubmit(event.submitter)));
  });
  addEventListener("pageshow", () => { submitting = false; });
}
