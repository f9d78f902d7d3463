//! The HTML around the app.

use axum::http::HeaderValue;
use axum::http::header::CONTENT_SECURITY_POLICY;
use leptos::nonce::use_nonce;
use leptos_axum::ResponseOptions;
use leptos_meta::MetaTags;

use crate::App;
use crate::boot::HANDOVER_ID;
use crate::prelude::*;

pub struct AssetUrls {
    /// The versioned folder that holds `tablo.css`, `tablo.js`, `tablo.wasm` and the public files.
    pub base: String,
    /// Without it, pages are served with no script at all.
    pub has_wasm: bool,
    /// A release is cut into chunks. It also has `portal.js` and `portal.wasm`, without what only staff can reach.
    pub has_portal_wasm: bool,
}

pub fn document(assets: &AssetUrls) -> impl IntoView + use<> {
    let (boot, base) = (boot(), &assets.base);
    let nonce = use_nonce().map(|nonce| nonce.to_string()).unwrap_or_default();
    let watcher =
        std::env::var_os("LEPTOS_WATCH").and_then(|_| get_configuration(None).ok()).map(|config| config.leptos_options);
    set_security_policy(&nonce, watcher.as_ref().map(|options| options.reload_port));

    let hydrate = assets.has_wasm.then(|| {
        let name = if boot.is_portal && assets.has_portal_wasm { "portal" } else { "tablo" };
        // The page works without it, so it waits for the first paint. A tab in the background never paints.
        // Then all is fetched at once: the chunks into the cache, where the WASM finds them.
        let chunks = if assets.has_portal_wasm {
            format!(
                "for(const chunk of document.getElementById('{HANDOVER_ID}').dataset.chunks.match(/\\w+/g)??[])\
                 fetch(`{base}/{name}-chunk-${{chunk}}.bin`).then(got=>got.blob()).catch(()=>{{}});"
            )
        } else {
            String::new()
        };
        let script = format!(
            "new Promise(go=>{{setTimeout(go,500);\
             new PerformanceObserver(go).observe({{type:'paint',buffered:true}})}})\
             .then(()=>{{const both=[import(\"{base}/{name}.js\"),fetch(\"{base}/{name}.wasm\")];\
             {chunks}return Promise.all(both)}})\
             .then(([app,wasm])=>app.default({{module_or_path:wasm}}).then(()=>setTimeout(app.hydrate)))\
             .catch(()=>{{}})"
        );
        view! { <script type="module" nonce=nonce inner_html=script></script> }
    });
    let accent = boot.portal.as_ref().and_then(|portal| portal.brand.accent).map(accent_style);
    let in_portal =
        |path| Some(LocalPath::parse(path).with("tenant", boot.portal.as_ref()?.slug.as_deref()).to_string());
    let icon = in_portal("/icon.png").unwrap_or_else(|| format!("{base}/favicon.svg"));
    let home_screen = boot.portal.as_ref().map(|portal| {
        view! {
            <link rel="manifest" href=in_portal("/manifest.webmanifest") />
            <link rel="apple-touch-icon" href=in_portal("/icon.png") />
            <meta name="apple-mobile-web-app-title" content=portal.brand.name.clone() />
        }
    });
    let theme = boot.viewer.as_ref().map(|viewer| viewer.theme).unwrap_or_default();
    view! {
        <!DOCTYPE html>
        <html lang=boot.locale.as_str() data-theme=theme.as_str() style=accent>
            <head>
                <meta charset="utf-8" />
                <meta name="viewport" content="width=device-width, initial-scale=1" />
                <link rel="stylesheet" href=format!("{base}/tablo.css") />
                <link rel="icon" href=icon />
                {home_screen}
                {watcher.map(|options| view! { <AutoReload options /> })}
                {hydrate}
                <MetaTags />
            </head>
            <body>
                <App />
            </body>
        </html>
    }
}

fn set_security_policy(nonce: &str, reload_port: Option<u32>) {
    // Older versions of Safari do not count a WebSocket as 'self'.
    let sockets = visit().map(|visit| visit.url().origin().replacen("http", "ws", 1)).unwrap_or_default();
    let reload = reload_port.map(|port| format!(" ws://*:{port}")).unwrap_or_default();
    let policy = format!(
        "default-src 'none'; script-src 'nonce-{nonce}' 'strict-dynamic' 'wasm-unsafe-eval'; \
         style-src 'self' 'unsafe-inline'; manifest-src 'self'; media-src 'self'; \
         img-src 'self' data:; connect-src 'self' {sockets}{reload}; base-uri 'none'; frame-ancestors 'none'"
    );
    if let (Some(response), Ok(policy)) = (use_context::<ResponseOptions>(), HeaderValue::try_from(policy)) {
        response.insert_header(CONTENT_SECURITY_POLICY, policy);
    }
}
