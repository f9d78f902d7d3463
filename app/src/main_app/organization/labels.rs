use tablo_model::color::Color;
use tablo_model::label::Label;

use crate::prelude::*;
use crate::tablo::label_chip;

#[server(endpoint = "ui/labels/list", input = Json)]
async fn list_labels() -> Result<Vec<Label>, Failure> {
    Ok(tablo_server::labels::list_to_manage(&staff()?).await?)
}

#[server(endpoint = "ui/labels/save")]
async fn save_label(id: Option<Uuid>, name: String, color: String) -> Result<Done, Failure> {
    let change = tablo_model::label::LabelChange { name: edited("name", name), color: edited("color", color) };
    match id {
        Some(id) => tablo_server::labels::update(&staff()?, id, change).await?,
        None => tablo_server::labels::create(&staff()?, change).await?,
    };
    Ok(Done::default())
}

#[server(endpoint = "ui/labels/delete")]
async fn delete_label(id: Uuid) -> Result<Done, Failure> {
    let t = words();
    tablo_server::labels::delete(&staff()?, id).await?;
    Ok(Done::notice(t.deleted()))
}

#[component]
pub fn Labels() -> impl IntoView {
    let t = words();
    let row = move |label: Label| {
        let (id, edit, delete) = (label.id, t.edit_named(&label.name), t.remove_named(&label.name));
        view! {
            <li class="row">
                <span class="grow">{label_chip(&label)}</span>
                <Opens name="label" id class="icon-button" icon=Glyph::Pencil label=edit />
                <Opens name="delete-label" id class="icon-button" icon=Glyph::Trash label=delete />
            </li>
        }
    };
    let list = move |labels: RwSignal<Vec<Label>>| {
        let find = move |id: Option<Uuid>| labels.read().iter().find(|label| Some(label.id) == id).cloned();
        let delete = move |Label { id, name, .. }| {
            let (title, consequence) = (t.delete_question(name), t.delete_label_consequence());
            view! { <Confirm title consequence to=DeleteLabel::PATH with=hidden![id] /> }
        };
        let empty = move || view! { <Empty icon=Glyph::Tag title=t.no_labels() advice=t.no_labels_advice() /> };
        let dialogs = (
            dialog("label", move |id| view! { <LabelForm label=find(id) /> }),
            dialog("delete-label", move |id| find(id).map(delete)),
        );
        view! {
            <div class="toolbar">
                <span class="grow"></span>
                <Opens name="label" class="button primary" icon=Glyph::Plus label=t.new_label() />
            </div>
            {when(move || labels.read().is_empty(), empty)}
            <ul class="rows boxed">{each(move || labels.get(), |label| label.id, row)}</ul>
            {dialogs}
        }
    };
    load(|| ListLabels {}, list)
}

#[component]
fn LabelForm(label: Option<Label>) -> impl IntoView {
    let (t, id) = (words(), label.as_ref().map(|label| label.id));
    let (name, color) = label.map_or((String::new(), Color::default()), |label| (label.name, label.color));
    view! {
        <Dialog title=if id.is_some() { t.label() } else { t.new_label() }.to_owned()>
            <Form to=SaveLabel::PATH edits=id.is_some() with=hidden![id = text_of(id)]>
                <Field name="name" label=t.name() value=name autofocus=true />
                <ColorChoice value=color />
                <Buttons submit=t.save() />
            </Form>
        </Dialog>
    }
}
