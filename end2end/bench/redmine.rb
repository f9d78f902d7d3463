# Gives Redmine one project of 100 issues, and prints the admin's API key.
Setting.rest_api_enabled = "1"
Setting.notified_events = []
User.current = User.find_by!(login: "admin")
User.current.update!(password: ENV.fetch("REDMINE_PASSWORD"), must_change_passwd: false)

project = Project.create!(identifier: "sample", name: "Sample", is_public: false, trackers: Tracker.all)
(1..100).each do |number|
  project.issues.create!(subject: "Sample task #{number}", tracker: Tracker.first, author: User.current, due_date: Date.today + number)
end
print User.current.api_key
