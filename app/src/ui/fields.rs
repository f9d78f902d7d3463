//! Form fields. Each sets only its starting value and then belongs to the browser, so neither hydration nor a
//! live update can wipe what someone has typed.

use tablo_model::account::Locale;
use tablo_model::color::Color;
use tablo_model::refusal::Problem;

use crate::page::form::FormState;
use crate::prelude::*;

/// A field's place in its form.
struct Slot {
    name: &'static str,
    id: String,
    state: FormState,
}

impl Slot {
    fn new(name: &'static str) -> Self {
        let state = use_context::<FormState>().unwrap_or_default();
        state.fields.update_value(|fields| fields.push(name));
        Self { name, id: format!("f{}-{name}", state.id), state }
    }

    /// `None` when there is no draft, and an empty text when the draft lacks this field.
    fn drafted(&self) -> Option<String> {
        let find = |draft: &Vec<(String, String)>| {
            draft.iter().find(|(name, _)| name == self.name).map(|(_, value)| value.clone())
        };
        self.state.draft.with_value(|draft| draft.as_ref().map(|draft| find(draft).unwrap_or_default()))
    }

    /// What the field shows at first: the draft if there is one, or else `saved`.
    fn start_from(&self, saved: String) -> String {
        self.state
            .starting_values
            .update_value(|values| values.push(crate::page::edits::fingerprint(self.name, &saved)));
        self.drafted().unwrap_or(saved)
    }

    fn error(&self) -> impl Fn() -> Option<Refusal> + Copy + Send + Sync + use<> {
        let (name, refusal) = (self.name, self.state.refusal);
        move || refusal.get().filter(|refusal| refusal.field() == Some(name))
    }

    fn invalid(&self) -> impl Fn() -> Option<&'static str> + Send + Sync + use<> {
        let error = self.error();
        move || error().map(|_| "true")
    }

    fn note_id(&self) -> String {
        format!("{}-note", self.id)
    }

    /// The label, the control, and under it the hint or the error.
    fn wrap(&self, label: &'static str, hide_label: bool, hint: Option<String>, control: AnyView) -> AnyView {
        let (t, error) = (words(), self.error());
        let note = move || match error() {
            Some(refusal) => Some(
                view! {
                    <span class="error" role="alert">
                        {t.refusal(&refusal)}
                    </span>
                }
                .into_any(),
            ),
            None => hint.clone().map(IntoAny::into_any),
        };
        view! {
            <div class="field">
                <label for=self.id.clone() class:visually-hidden=hide_label>
                    {label}
                </label>
                {control}
                <p class="note" id=self.note_id()>
                    {note}
                </p>
            </div>
        }
        .into_any()
    }
}

#[component]
pub fn Field(
    name: &'static str,
    label: &'static str,
    #[prop(default = "text")] kind: &'static str,
    #[prop(optional, into)] value: String,
    #[prop(optional, into)] hint: Option<String>,
    #[prop(default = "off")] autocomplete: &'static str,
    #[prop(optional)] optional: bool,
    #[prop(optional)] autofocus: bool,
    #[prop(optional)] readonly: bool,
    /// Of a date.
    #[prop(optional)]
    earliest: Option<NaiveDate>,
    /// Shows the label as a placeholder.
    #[prop(optional)]
    compact: bool,
    /// Empties the field after a success.
    #[prop(optional)]
    once: bool,
) -> impl IntoView {
    let slot = Slot::new(name);
    let (is_date, is_email, is_digits) = (kind == "date", kind == "email", kind == "digits");
    let control = view! {
        <input
            id=slot.id.clone()
            name=name
            dir=matches!(kind, "text" | "search").then_some("auto")
            // Browsers refuse or rewrite an international address in a field of type `email`.
            type=if is_email || is_digits { "text" } else { kind }
            inputmode=is_email.then_some("email").or(is_digits.then_some("numeric"))
            autocapitalize=is_email.then_some("none")
            spellcheck=is_email.then_some("false")
            value=if readonly { value } else { slot.start_from(value) }
            placeholder=compact.then_some(label)
            autocomplete=autocomplete
            min=is_date.then(|| earliest.map_or("1900-01-01".to_owned(), |date| date.to_string()))
            max=is_date.then_some("9999-12-31")
            required=!optional
            autofocus=autofocus
            readonly=readonly
            data-once=kind == "password" || compact || once
            aria-invalid=slot.invalid()
            aria-describedby=slot.note_id()
        />
    };
    slot.wrap(label, compact, hint, control.into_any())
}

#[component]
pub fn DateField(
    name: &'static str,
    label: &'static str,
    value: Option<NaiveDate>,
    #[prop(optional)] required: bool,
) -> impl IntoView {
    view! { <Field name label kind="date" value=text_of(value) optional=!required /> }
}

pub fn text_of(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

/// The only `<textarea>` that the server renders, because Leptos does not escape that element's children.
#[component]
pub fn TextArea(
    name: &'static str,
    label: &'static str,
    #[prop(optional, into)] value: String,
    #[prop(optional, into)] hint: Option<String>,
    #[prop(default = 4)] rows: u8,
    #[prop(optional)] required: bool,
    #[prop(optional)] autofocus: bool,
    /// Shows the label as a placeholder.
    #[prop(optional)]
    compact: bool,
    /// Empties the field after a success.
    #[prop(optional)]
    once: bool,
) -> impl IntoView {
    let slot = Slot::new(name);
    // Parsing a page drops one line break after the opening tag; setting `innerHTML` does not.
    let lead = if cfg!(feature = "ssr") { "\n" } else { "" };
    let content = format!("{lead}{}", escape(&slot.start_from(value)));
    let control = view! {
        <textarea
            id=slot.id.clone()
            name=name
            rows=rows
            dir="auto"
            placeholder=compact.then_some(label)
            required=required
            // Without a script, this is what brings an error into sight.
            autofocus=autofocus || untrack(slot.error()).is_some()
            data-once=once
            aria-invalid=slot.invalid()
            aria-describedby=slot.note_id()
            inner_html=content
        ></textarea>
    };
    slot.wrap(label, compact, hint, control.into_any())
}

pub(super) fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

#[component]
pub fn Select(
    name: &'static str,
    label: &'static str,
    /// Values and their labels.
    options: Vec<(String, String)>,
    #[prop(optional, into)] value: String,
    /// The label of a first option that stands for no value.
    #[prop(optional)]
    none: Option<&'static str>,
    #[prop(optional)] compact: bool,
    /// Goes back to the first option after a success.
    #[prop(optional)]
    once: bool,
) -> impl IntoView {
    let slot = Slot::new(name);
    let chosen = slot.start_from(value);
    let options =
        none.map(|label| (String::new(), label.to_owned())).into_iter().chain(options).map(|(value, label)| {
            let selected = value == chosen;
            view! {
                <option value=value selected=selected>
                    {label}
                </option>
            }
        });
    let control = view! {
        <select id=slot.id.clone() name=name data-once=once aria-invalid=slot.invalid() aria-describedby=slot.note_id()>
            {options.collect_view()}
        </select>
    };
    slot.wrap(label, compact, None, control.into_any())
}

pub fn options(pairs: impl IntoIterator<Item = (impl ToString, impl ToString)>) -> Vec<(String, String)> {
    pairs.into_iter().map(|(value, label)| (value.to_string(), label.to_string())).collect()
}

/// Each in its own language, for someone who cannot read the current one.
pub fn languages() -> Vec<(String, String)> {
    options([(Locale::English, "English"), (Locale::French, "Français")])
}

/// Sends `true`, or nothing.
#[component]
pub fn Checkbox(
    name: &'static str,
    label: &'static str,
    #[prop(optional)] checked: bool,
    #[prop(optional)] hint: Option<&'static str>,
) -> impl IntoView {
    let checked = Slot::new(name).start_from(text_of(checked.then_some("true"))) == "true";
    view! {
        <label class="checkbox">
            <input type="checkbox" name=name value="true" checked=checked />
            <span>{label} {hint.map(|hint| view! { <small>{hint}</small> })}</span>
        </label>
    }
}

/// Any number of `options`, sent as a list.
#[component]
pub fn Ticks(
    name: &'static str,
    label: &'static str,
    options: Vec<(String, String)>,
    /// Starts with every one ticked.
    #[prop(optional)]
    all: bool,
    /// Or with these values.
    #[prop(optional)]
    ticked: Vec<String>,
) -> impl IntoView {
    let draft = use_context::<FormState>().and_then(|form| form.draft.get_value());
    let boxes = options.into_iter().enumerate().map(|(index, (value, label))| {
        let is_saved = all || ticked.contains(&value);
        let checked = draft.as_ref().map_or(is_saved, |draft| draft.iter().any(|(_, drafted)| *drafted == value));
        view! {
            <label class="checkbox">
                <input type="checkbox" name=format!("{name}[{index}]") value=value checked=checked />
                <span>{label}</span>
            </label>
        }
    });
    (boxes.len() > 0).then(|| {
        view! {
            <fieldset class="ticks">
                <legend>{label}</legend>
                {boxes.collect_view()}
            </fieldset>
        }
    })
}

/// The one file that a form with `files` needs.
#[component]
pub fn FileField(label: &'static str) -> impl IntoView {
    let slot = Slot::new("file");
    let control = view! {
        <input
            id=slot.id.clone()
            type="file"
            name="file"
            required
            aria-invalid=slot.invalid()
            aria-describedby=slot.note_id()
        />
    };
    slot.wrap(label, false, None, control.into_any())
}

/// Shows the secret that the form around it was answered with, which is the only time that it can be seen.
#[component]
pub fn Secret(name: &'static str, advice: &'static str) -> impl IntoView {
    let (t, secret) = (words(), form_secret());
    let show = move |secret: Option<String>| {
        secret.map(|value| {
            view! {
                <div class="secret">
                    <Copyable value name button=t.copy() />
                    <p>{advice}</p>
                </div>
            }
        })
    };
    keyed(move || secret.get(), show)
}

/// For a form that shows its secret in a way of its own.
pub fn form_secret() -> RwSignal<Option<String>> {
    use_context::<FormState>().unwrap_or_default().secret
}

/// A question that shows while the form is refused for want of `name`, with the button that sends it.
#[component]
pub fn Confirmation(
    name: &'static str,
    /// Takes the place of the refusal's own words.
    #[prop(optional, into)]
    question: Option<Signal<String>>,
    answer: &'static str,
    /// The name and the label of a field in which the person types their name to confirm.
    #[prop(optional)]
    field: Option<(&'static str, &'static str)>,
) -> impl IntoView {
    let (t, own_error, field_error) =
        (words(), Slot::new(name).error(), field.map(|(name, _)| Slot::new(name).error()));
    let error = move || own_error().or_else(|| field_error?());
    let question = move || match question {
        Some(question) => question.get(),
        None => text_of(error().map(|refusal| t.refusal(&refusal))),
    };
    let value = move || match error()? {
        Refusal::Invalid { problem: Problem::WouldShow(count), .. } => Some(count.to_string()),
        _ => Some(true.to_string()),
    };
    let ask = move |value: String| {
        // The question takes the focus, and so comes into sight. Its button does not, or Enter would confirm.
        let element = NodeRef::<leptos::html::Div>::new();
        Effect::new(move || {
            let Some(element) = element.get() else { return };
            focus(&element.query_selector("input").ok().flatten().unwrap_or(element.into()));
        });
        let field = field.map(|(name, label)| view! { <Field name label autocomplete="name" optional=true /> });
        view! {
            <div class="confirmation" tabindex="-1" autofocus node_ref=element>
                <p role="alert">{question}</p>
                {field}
                <button class="button" name=name value=value>
                    {answer}
                </button>
            </div>
        }
    };
    keyed(value, move |value| value.map(ask))
}

pub const PASSWORD_AGAIN: &str = "account_password";

/// Appears once an operation has refused the form because the sign-in is not fresh.
#[component]
pub fn PasswordIfAsked() -> impl IntoView {
    let name = PASSWORD_AGAIN;
    let (label, error) = (words().current_password(), Slot::new(name).error());
    let field = move || {
        // `autofocus` counts only as a page loads.
        Effect::new(move || focus_soon(format!("[name={name}]")));
        view! { <Field name kind="password" label autocomplete="current-password" autofocus=true /> }
    };
    when(move || error().is_some(), field)
}

#[component]
pub fn ColorChoice(value: Color) -> impl IntoView {
    let t = words();
    let chosen = Color::parse(&Slot::new("color").start_from(value.to_string())).unwrap_or(value);
    // A colour that was set through the API is offered too.
    let own = (!Color::PALETTE.contains(&value)).then(|| (value, value.to_string()));
    let named = Color::PALETTE.into_iter().zip(t.color_names().split(' ').map(str::to_owned));
    let swatches = named.chain(own).map(|(color, name)| {
        view! {
            <input
                type="radio"
                name="color"
                value=color.to_string()
                checked=color == chosen
                aria-label=name
                style=tint(color)
            />
        }
    });
    view! {
        <fieldset class="swatches">
            <legend>{t.color()}</legend>
            {swatches.collect_view()}
        </fieldset>
    }
}

/// The version that an edit starts from. It is not part of a draft: after a conflict, the page has the new one.
#[component]
pub fn Version(of: i32) -> impl IntoView {
    view! { <input type="hidden" name="version" value=of /> }
}
